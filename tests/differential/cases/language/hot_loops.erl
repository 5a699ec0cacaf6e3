%% Loops that run long enough to be compiled, preempted and collected midway, and then leave their common path.
-module(hot_loops).
-export([main/0, step/2]).
-record(state, {count = 0, items = [], name}).

-define(ROUNDS, 6000).

operands() ->
    [0, 1, -1, 7, -7, 59, 64, (1 bsl 59) - 1, -(1 bsl 59), 1 bsl 59, 1 bsl 30, -(1 bsl 29), 3037000500, 1.5, -0.25, a].

operate(A, B) ->
    [try A + B catch error:_ -> x end, try A - B catch error:_ -> x end, try A * B catch error:_ -> x end,
     try A div B catch error:_ -> x end, try A rem B catch error:_ -> x end, try A / B catch error:_ -> x end,
     try A band B catch error:_ -> x end, try A bor B catch error:_ -> x end, try A bxor B catch error:_ -> x end,
     try A bsl (B rem 100) catch error:_ -> x end, try A bsr (B rem 100) catch error:_ -> x end,
     if is_number(A) -> {A + 1, A - 1, A + -3, A * 16777619}; true -> x end,
     if A + B > 0 -> above; true -> other end,
     A < B, A =< B, A == B, A =:= B, A /= B, is_integer(A), is_atom(B)].

closure(0) -> fun(X) -> X end;
closure(N) ->
    [A, B, C, D, E, F, G, H] = lists:seq(N, N + 7),
    case N rem 4 of
        0 -> fun(X) -> X + A end;
        1 -> fun(X) -> X + A * B - C end;
        2 -> fun(X) -> X + A + B + C + D - E end;
        3 -> fun(X) -> {A, B, C, D, E, F, G, H} =:= X orelse X + A - B + C - D + E - F + G - H end
    end.

many(0, A, B, C, D, E, F, G) -> {A, B, C, D, E, F, G};
many(N, A, B, C, D, E, F, G) -> many(N - 1, B, C, D, E, F, G, [N | lists:sublist(A, 2)]).

step(#state{count = Count, items = Items} = State, N) ->
    State#state{count = Count + element(N rem 3 + 1, {1, 2, 3}), items = [{N, <<N:80>>} | Items]}.

field(#{name := Name, size := Size}) -> {Name, Size};
field(#{}) -> partial;
field(_) -> none.

scan(<<"key", Rest/bits>>, Sum) -> scan(Rest, Sum + 1000);
scan(<<C/utf8, Rest/bits>>, Sum) -> scan(Rest, Sum + C);
scan(<<A:4, B:12, Rest/bits>>, Sum) -> scan(Rest, Sum + A * B);
scan(Rest, Sum) -> {Sum, Rest}.

classify(N) when N =:= 1; N =:= 5; N =:= 9; N =:= -2; N =:= 1000; N =:= 77 -> listed;
classify(1.5) -> float;
classify({_}) -> one;
classify({_, _, _}) -> three;
classify(X) when is_binary(X), byte_size(X) > 2 -> binary;
classify(X) when is_function(X, 1) -> function;
classify(X) when tuple_size(X) > 3; hd(X) =:= a -> guarded;
classify(_) -> other.

orbit(X, _, 0) -> X;
orbit(X, Y, N) when is_float(X), is_float(Y) -> orbit(Y * 0.5 - X / 3, -X + N, N - 1).

depth(0) -> [];
depth(N) -> [{N} | depth(N - 1)].

repeat(Name, Fun) ->
    Digest = lists:foldl(fun(N, Sum) -> erlang:phash2({Sum, Fun(N)}) end, 0, lists:seq(1, ?ROUNDS)),
    io:format("~p ~p~n", [Name, Digest]).

pick(N, List) -> lists:nth(N rem length(List) + 1, List).

main() ->
    repeat(operators, fun(N) -> operate(pick(N, operands()), pick(N div 16, operands())) end),
    repeat(closures, fun(N) -> (closure(N))(N) end),
    repeat(registers, fun(N) -> many(N rem 9, [a], [b], [c], [d], [e], [f], [g]) end),
    Large = maps:from_list([{name, large}, {size, 0} | [{N, N} || N <- lists:seq(1, 40)]]),
    repeat(maps, fun(N) -> field(pick(N, [#{name => a, size => N}, #{a => 1, b => 2, name => b, size => 3}, #{size => 1}, #{}, Large, x])) end),
    Text = <<"key é€😀 key"/utf8, 255, 254, 0:800>>,
    repeat(bits, fun(N) -> Skip = N rem 17, <<_:Skip, Rest/bits>> = <<0:Skip, Text/binary, N:(N rem 5)>>, scan(Rest, 0) end),
    repeat(choices, fun(N) -> classify(pick(N, [1, 5, 9, -2, 1000, 77, 3, 1.5, {a}, {a, b}, {a, b, c}, {a, b, c, d}, Text, <<1>>, <<1:30>>, fun hd/1, [a], [b]])) end),
    repeat(floats, fun(N) -> try orbit(pick(N, [1.0, 1.7e308]), -1.7e308, 3) catch error:Reason -> Reason end end),
    Module = list_to_atom(?MODULE_STRING),
    io:format("~p~n", [erlang:phash2(lists:foldl(fun(N, State) -> Module:step(State, N) end, #state{}, lists:seq(1, 50000)))]),
    io:format("~p~n", [erlang:phash2(depth(200000))]),
    Appended = lists:foldl(fun(N, [Last | _] = All) -> [<<Last/bits, N:11>> | All] end, [<<>>], lists:seq(1, 2000)),
    io:format("~p~n", [erlang:phash2([<<Earlier/bits, 1:1>> || Earlier <- Appended])]).
