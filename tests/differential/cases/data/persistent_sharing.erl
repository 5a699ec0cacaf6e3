%% A persistent term keeps what it shares within itself, however large it would be if flattened.
-module(persistent_sharing).
-export([main/0]).

main() ->
    Binary = binary:copy(<<"x">>, 1000),
    Leaf = {Binary, fun() -> Binary end, #{float => 1.5}, 1 bsl 100},
    persistent_term:put(doubled, lists:foldl(fun(_, T) -> [T | T] end, Leaf, lists:seq(1, 60))),
    Row = lists:seq(1, 100000),
    persistent_term:put(matrix, lists:duplicate(100000, Row)),
    erlang:garbage_collect(),
    Matrix = persistent_term:get(matrix),
    io:format("~w~n", [{leaf(persistent_term:get(doubled)) =:= Leaf, length(Matrix), lists:last(Matrix) =:= Row}]),
    io:format("~w~n", [[persistent_term:erase(Key) || Key <- [doubled, matrix]]]).

leaf([_ | Tail]) -> leaf(Tail);
leaf(Leaf) -> Leaf.
