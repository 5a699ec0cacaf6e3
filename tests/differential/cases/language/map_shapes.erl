%% Maps behave alike below and above 32 keys, and however they got there.
-module(map_shapes).
-export([main/0, from_literals/1]).

key(N) ->
    case N rem 6 of
        0 -> N;
        1 -> N + 0.0;
        2 -> integer_to_binary(N);
        3 -> {N, [N]};
        4 -> list_to_atom([$k | integer_to_list(N)]);
        5 -> (1 bsl 70) + N
    end.

walk(none) -> [];
walk({Key, Value, Next}) -> [{Key, Value} | walk(maps:next(Next))].

check(Size) ->
    Pairs = [{key(N), N} || N <- lists:seq(1, Size)],
    Extra = [key(N) || N <- lists:seq(Size + 1, Size + 40)],
    Whole = maps:from_list(Pairs),
    Grown = lists:foldr(fun({Key, Value}, Map) -> Map#{Key => Value} end, #{}, Pairs),
    Shrunk = lists:foldl(fun maps:remove/2, maps:merge(maps:from_keys(Extra, x), Whole), Extra),
    Twice = maps:from_list([{Key, stale} || {Key, _} <- Pairs] ++ Pairs),
    Floats = maps:map(fun(_, Value) -> Value + 0.0 end, Whole),
    IsOrdered = erlang:system_info(otp_release) =:= "25",
    io:format("~p: ~w~n", [Size, [
        [Map =:= Whole || Map <- [Grown, Shrunk, Twice, Floats]], Floats == Whole,
        [#{Map => found} =:= #{Whole => found} || Map <- [Grown, Shrunk]],
        lists:sort(walk(maps:next(maps:iterator(Shrunk)))) =:= lists:sort(Pairs),
        lists:zip(maps:keys(Grown), maps:values(Grown)) =:= maps:to_list(Grown),
        Whole#{0 => 1} < Whole#{0 => 2}, Whole#{0 => 9} < Whole#{0.0 => 1}, erlang:phash2(Shrunk),
        %% From OTP 26 on, the order of atom keys is left open.
        [maps:filter(fun(Key, _) -> IsOrdered orelse not is_atom(Key) end, Whole) || Size =< 32]]]).

%% Keys that are added to a literal: new ones, ones that it has, and more than a flat map holds.
from_literals(X) ->
    Wide = #{1 => a, 2 => a, 3 => a, 4 => a, 5 => a, 6 => a, 7 => a, 8 => a, 9 => a, 10 => a, 11 => a, 12 => a,
             13 => a, 14 => a, 15 => a, 16 => a, 17 => a, 18 => a, 19 => a, 20 => a, 21 => a, 22 => a, 23 => a,
             24 => a, 25 => a, 26 => a, 27 => a, 28 => a, 29 => a, 30 => a, 31 => a},
    Small = #{1 => "one", {t} => [], <<"b">> => 2.5},
    [#{z => 1, y => [2], x => X, w => {X}}, Small#{1.0 => X, 0 => X}, Small#{1 => X, 2 => X}, Small#{X => X, [] => X},
     Wide#{0 => X}, Wide#{0 => X, 32 => X}].

main() ->
    Built = lists:last([?MODULE:from_literals(N) || N <- lists:seq(1, 50000)]),
    io:format("~w~n", [[{lists:sort(maps:to_list(Map)), Map =:= maps:from_list(maps:to_list(Map))} || Map <- Built]]),
    lists:foreach(fun check/1, [0, 1, 2, 8, 31, 32, 33, 34, 100, 3000]),
    io:format("~w~n", [maps:from_list([{a, N} || N <- lists:seq(1, 50)])]).
