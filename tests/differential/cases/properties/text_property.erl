%% Unicode conversion of damaged, deeply nested data; searching binaries; checksums.
-module(text_property).
-include("generators.hrl").

main() ->
    for_all(600, fun conversion/0),
    for_all(400, fun searching/0),
    for_all(50, fun checksums/0).

characters(0) ->
    one_of([$a, $é, $€, 16#D800, <<>>, <<"ab">>, <<"é€"/utf8>>, <<"ab">>, [<<"x", 226>>, <<130>>, <<172>>], <<255>>, $b, $c]);
characters(Depth) ->
    up_to(3, fun() -> characters(between(0, Depth - 1)) end) ++ one_of([[], [], <<"tail">>, <<195>>]).

%% What is left after an error may nest in any way.
conversion() ->
    {Data, Encoding} = {characters(3), one_of([latin1, utf8, utf8])},
    Outcome = fun({error, Done, Rest}) -> {error, Done, leaves(Rest)}; (Other) -> Other end,
    {Data, [Outcome(unicode:Convert(Data, Encoding)) || Convert <- [characters_to_list, characters_to_binary]]}.

leaves([Head | Tail]) -> leaves(Head) ++ leaves(Tail);
leaves(Binary) when is_binary(Binary) -> binary_to_list(Binary);
leaves(Other) -> lists:flatten([Other]).

searching() ->
    Text = fun(Most) -> list_to_binary([one_of("ab") | up_to(Most, fun() -> one_of("aab,") end)]) end,
    Subject = Text(30),
    Needles = [Text(3) | up_to(one_of([0, 3]), fun() -> Text(3) end)],
    Pattern = one_of([Needles, binary:compile_pattern(Needles)]),
    Scope = one_of([[], [{scope, {between(0, byte_size(Subject)), between(-5, 10)}}]]),
    Options = Scope ++ up_to(3, fun() -> one_of([global, global, trim, trim_all]) end),
    {Subject, Needles, Options, [attempt(fun() -> binary:Search(Subject, Pattern, With) end)
                                 || {Search, With} <- [{match, Scope}, {matches, Scope}, {split, Options}]]}.

checksums() ->
    [A, B] = [rand:bytes(between(0, 300)) || _ <- [a, b]],
    {erlang:md5([A, 1 | B]), erlang:md5_final(erlang:md5_update(erlang:md5_update(erlang:md5_init(), A), B)),
     erlang:crc32(erlang:crc32(A), B), erlang:crc32_combine(erlang:crc32(A), erlang:crc32(B), rand:uniform(1 bsl 31)),
     erlang:adler32(erlang:adler32(A), B), erlang:adler32_combine(erlang:adler32(A), erlang:adler32(B), rand:uniform(1 bsl 31))}.
