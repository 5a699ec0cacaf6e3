%% Persistent terms, atomics, counters and environment variables.
-module(shared_state).
-export([main/0]).
-include("../calls.hrl").

main() ->
    persistent_terms(),
    [atomics(Signed) || Signed <- [true, false]],
    [counters(Options) || Options <- [[], [write_concurrency]]],
    calls(atomics, [{new, [0, []]}, {new, [1 bsl 70, []]}, {new, [1, [x]]}, {get, [make_ref(), 1]}]),
    calls(os, [
        {getenv, ["BEAMPAD_CASE"]}, {putenv, ["BEAMPAD_CASE", "é=世"]}, {getenv, ["BEAMPAD_CASE"]},
        {putenv, ["BEAMPAD_CASE", ""]}, {getenv, ["BEAMPAD_CASE", default]}, {unsetenv, ["BEAMPAD_CASE"]},
        {getenv, ["BEAMPAD_CASE", default]}, {putenv, ["A=B", "x"]}, {putenv, ["", "x"]}, {getenv, [""]},
        {getenv, ["A=B"]}, {getenv, [atom]}, {putenv, ["A", [0]]}, {putenv, ["A", <<"x">>]}, {unsetenv, [1]},
        {set_signal, [sigusr2, wrong]}, {set_signal, [wrong, ignore]}
    ]).

persistent_terms() ->
    Key = {?MODULE, "key"},
    calls(persistent_term, [{get, [Key]}, {get, [Key, none]}, {put, [Key, #{a => lists:seq(1, 9)}]}]),
    Old = persistent_term:get(Key),
    calls(persistent_term, [{put, [Key, binary:copy(<<"b">>, 80)]}, {get, [Key]}]),
    call(lists, keyfind, [Key, 1, [Entry || {Other, _} = Entry <- persistent_term:get(), Other =:= Key]]),
    calls(persistent_term, [{erase, [Key]}, {erase, [Key]}]),
    [persistent_term:put(Key, lists:seq(1, Size)) || Size <- lists:seq(1, 200)],
    erlang:garbage_collect(),
    io:format("~w ~w~n", [Old, persistent_term:erase(Key)]).

atomics(Signed) ->
    Array = atomics:new(2, [{signed, Signed}]),
    #{min := Min, max := Max} = call(atomics, info, [Array]),
    Calls = [
        {put, [1, Max]}, {add_get, [1, 1]}, {sub_get, [1, 1]}, {put, [1, Max + 1]}, {put, [1, Min - 1]},
        {exchange, [1, Min]}, {compare_exchange, [1, 5, 6]}, {compare_exchange, [1, Min, 6]},
        {add, [2, -1]}, {get, [2]}, {add_get, [2, 1 bsl 63]}, {add, [2, 1 bsl 64]}, {get, [0]},
        {get, [3]}, {put, [1, 1.0]}, {get, [1]}
    ],
    calls(atomics, [{Function, [Array | Arguments]} || {Function, Arguments} <- Calls]).

counters(Options) ->
    Array = counters:new(2, Options),
    Calls = [{add, [1, 5]}, {sub, [1, 7]}, {get, [1]}, {put, [2, 1 bsl 62]}, {get, [2]}, {add, [3, 1]}],
    calls(counters, [{Function, [Array | Arguments]} || {Function, Arguments} <- Calls]).
