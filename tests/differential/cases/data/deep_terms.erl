%% Terms nested a million deep can be compared, copied, hashed, encoded and flattened.
-module(deep_terms).
-export([main/0]).

nest(0, _, Term) -> Term;
nest(Depth, Wrap, Term) -> nest(Depth - 1, Wrap, Wrap(Term)).

main() ->
    Million = 1000000,
    [exercise(nest(Million, Wrap, 1), nest(Million, Wrap, 2))
     || Wrap <- [fun(T) -> [T] end, fun(T) -> {T, 0} end, fun(T) -> #{key => T} end]],
    Text = nest(Million, fun(T) -> [T, $a] end, <<"start">>),
    io:format("~w~n", [{iolist_size(Text), erlang:crc32(Text), iolist_to_binary(Text) =:= unicode:characters_to_binary(Text)}]).

exercise(Term, Greater) ->
    Parent = self(),
    spawn_link(fun() -> Parent ! {copy, Term} end),
    Copy = receive {copy, Sent} -> Sent end,
    Bytes = term_to_binary(Term),
    io:format("~w~n", [{Term =:= Copy, Term < Greater, erlang:phash2(Term), erlang:phash(Term, 1000),
                        erlang:md5(Bytes), binary_to_term(Bytes) == Term}]).
