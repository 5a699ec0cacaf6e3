%% Names, options, access rights, owners, heirs and fixation.
-module(ets_tables).
-export([main/0]).
-include("../calls.hrl").

main() ->
    options(),
    names(),
    [access(Protection) || Protection <- [private, protected, public]],
    owners(),
    fixation().

options() ->
    [
        io:format("~0p~n", [portable(lists:keydelete(memory, 1, ets:info(ets:new(t, Options))))])
     || Options <- [
            [], [bag, set], [bag, ordered_set], [duplicate_bag, private, compressed, {keypos, 3}],
            [public, {write_concurrency, true}, {read_concurrency, true}, {heir, self(), x}],
            [ordered_set, public, {write_concurrency, true}], [{heir, none}]
        ]
    ],
    Invalid = [x, [x], [set | bag], [{keypos, 0}], [{heir, x, y}], [{read_concurrency, 1}]],
    calls(ets, [{new, ["t", []]} | [{new, [t, Options]} || Options <- Invalid]]).

names() ->
    calls(ets, [
        {new, [first_name, [named_table]]}, {new, [first_name, [named_table]]},
        {new, [taken_name, [named_table]]}, {rename, [first_name, taken_name]},
        {rename, [first_name, "x"]}, {rename, [first_name, second_name]},
        {whereis, [first_name]}, {whereis, [second_name]}, {whereis, [1]},
        {info, [second_name, name]}, {info, [second_name, nonsense]}, {info, [first_name]},
        {info, [first_name, size]}, {info, [1]}, {info, [make_ref()]}, {lookup, [first_name, k]},
        {lookup, [make_ref(), k]}, {lookup, ["name", k]}, {rename, [ets:new(t, []), taken_name]}
    ]),
    call(lists, sort, [[Name || Name <- ets:all(), lists:member(Name, [second_name, t])]]),
    Id = ets:whereis(second_name),
    calls(ets, [{insert, [Id, {k}]}, {lookup, [second_name, k]}, {delete, [Id]}, {info, [Id]}]).

access(Protection) ->
    Table = ets:new(t, [Protection]),
    Calls = [
        {insert, [{k, 1}]}, {lookup, [k]}, {info, [size]}, {match, ['$1']}, {safe_fixtable, [true]},
        {select_delete, [[{'_', [], [true]}]]}, {setopts, [{heir, none}]}, {give_away, [self(), x]},
        {delete, []}
    ],
    elsewhere(fun() -> calls(ets, [{Name, [Table | Arguments]} || {Name, Arguments} <- Calls]) end).

owners() ->
    Self = self(),
    elsewhere(fun() -> ets:new(orphan, [named_table]) end),
    elsewhere(fun() -> ets:new(legacy, [named_table, {heir, Self, {gift, "text"}}]) end),
    elsewhere(fun() -> ets:give_away(ets:new(t, [private]), Self, [gift]) end),
    [receive Message -> io:format("~0p~n", [portable(Message)]) end || _ <- [legacy, t]],
    Dead = elsewhere(fun() -> ok end),
    calls(ets, [
        {info, [orphan]}, {insert, [legacy, {k}]}, {info, [legacy, heir]},
        {give_away, [legacy, Self, x]}, {give_away, [legacy, Dead, x]}, {give_away, [legacy, x, x]},
        {setopts, [legacy, [{heir, Dead, x}]]}, {setopts, [legacy, {heir, none}]},
        {info, [legacy, heir]}, {setopts, [legacy, [x]]}
    ]).

fixation() ->
    Table = ets:new(t, [public]),
    ets:insert(Table, [{Key} || Key <- lists:seq(1, 3000)]),
    elsewhere(fun() -> ets:safe_fixtable(Table, true) end),
    calls(ets, [{info, [Table, safe_fixed]}, {safe_fixtable, [Table, maybe_so]}]),
    [ets:safe_fixtable(Table, Wanted) || Wanted <- [true, true, true, false]],
    io:format("~0p~n", [portable(element(2, ets:info(Table, safe_fixed_monotonic_time)))]),
    io:format("~w~n", [lists:sort(drain(Table, ets:first(Table))) =:= lists:seq(1, 3000)]),
    [ets:safe_fixtable(Table, false) || _ <- [1, 2, 3]],
    calls(ets, [{info, [Table, safe_fixed]}, {next, [Table, 1]}, {first, [Table]}]).

drain(_, '$end_of_table') -> [];
drain(Table, Key) ->
    ets:delete(Table, Key),
    [Key | drain(Table, ets:next(Table, Key))].

elsewhere(Fun) ->
    {Pid, Monitor} = spawn_monitor(Fun),
    receive {'DOWN', Monitor, _, _, normal} -> Pid end.
