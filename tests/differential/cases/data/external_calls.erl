%% The corners of the external format: old tags, identifiers, funs and options.
-module(external_calls).
-export([main/0]).
-include("../calls.hrl").

main() ->
    Node = <<100, 0, 3, "a@b">>,
    Encodings = [
        <<115, 1, 233>>, <<118, 0, 1, 233>>, <<100, 1, 0, 0:2048>>, <<110, 0, 0>>, <<110, 9, 1, 5, 0:64>>, <<111, 1:32, 2, 7>>,
        <<99, "1.5", 0:224>>, <<99, "x", 0:240>>, <<70, 16#7FF:12, 0:52>>, <<77, 1:32, 8, 1>>, <<77, 1:32, 0, 1>>,
        <<77, 1:32, 3, 255>>, <<108, 0:32, 97, 1>>, <<108, -1:32>>, <<105, 1:32, 106>>, <<116, 2:32, 97, 1, 106, 97, 1, 106>>,
        <<103, Node/binary, 1:32, 2:32, 3>>, <<103, Node/binary, 1:32, 2:32, 4>>, <<88, Node/binary, -1:32, -1:32, 9:32>>,
        <<102, Node/binary, 1:32, 1>>, <<89, Node/binary, 1:32, 9:32>>, <<120, Node/binary, 1:32, 1:32, 9:32>>,
        <<101, Node/binary, 1:32, 1>>, <<114, 2:16, Node/binary, 1, 1:32, 2:32>>, <<90, 5:16, Node/binary, 9:32, 1:160>>,
        <<90, 6:16, Node/binary, 9:32, 1:192>>, <<113, 100, 0, 1, "a", 100, 0, 1, "b", 97, 1>>, <<113, 106, 106, 97, 1>>,
        <<80, 1:32, (zlib:compress([106]))/binary, "after">>, <<80, 2:32, (zlib:compress([106]))/binary>>, <<80, -1:32, 0>>, <<0>>, <<>>
    ],
    [io:format("~w~n", [try binary_to_term(<<131, Bytes/binary>>, [used]) of
                            {Term, Used} -> {term_to_binary(Term), byte_size(Bytes) + 1 - Used, erlang:phash2(Term)}
                        catch error:Reason -> Reason end]) || Bytes <- Encodings],
    Closure = fun(X) -> {X, Encodings} end,
    Own = [self(), make_ref(), list_to_port("#Port<0.1>"), Closure, lists:seq(1, 70000), lists:duplicate(65536, 0), 1 bsl 3000],
    io:format("~w~n", [[{binary_to_term(term_to_binary(Term)) =:= Term, byte_size(term_to_binary(Term))} || Term <- Own]]),
    io:format("~w~n", [element(1, (binary_to_term(term_to_binary(Closure)))(called))]),
    calls(erlang, [
        {binary_to_term, [<<131, 100, 0, 7, "unheard">>, [safe]]}, {binary_to_term, [<<131, 106>>, [a]]}, {binary_to_term, [a]},
        {binary_to_term, [<<131, 113, 100, 0, 1, "a", 100, 0, 1, "b", 97, 99>>, [safe]]}, {binary_to_term, [<<130, 106>>]},
        {term_to_binary, [a, [compressed]]}, {term_to_binary, [a, [{compressed, 10}]]}, {term_to_binary, [a, [{minor_version, 3}]]},
        {term_to_binary, [a, b]}, {term_to_iovec, [{a, <<1>>}]}, {external_size, [1.0, [{minor_version, 0}]]},
        {external_size, [a, [b]]}, {phash2, [a, 0]}, {phash2, [a, 1 bsl 32 + 1]}, {phash, [a, 0]}, {md5, [[256]]},
        {md5_update, [<<>>, <<>>]}, {crc32, [-1, <<>>]}, {adler32, [a]}
    ]).
