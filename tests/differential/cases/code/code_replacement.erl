%% Loading, replacing, deleting and purging a module that processes and funs still refer to.
-module(code_replacement).
-export([main/0]).

compile(Texts) ->
    Form = fun(Text) -> {ok, Tokens, _} = erl_scan:string(Text), {ok, Parsed} = erl_parse:parse_form(Tokens), Parsed end,
    {ok, _, Code} = compile:forms(lists:map(Form, Texts)),
    Code.

version(N) ->
    compile(["-module(replaced).", "-export([version/0, closure/1, literal/0, loop/0]).",
             "version() -> " ++ integer_to_list(N) ++ ".",
             "closure(X) -> fun() -> {X, version()} end.",
             "literal() -> {\"a literal\", <<\"" ++ lists:duplicate(2000, $a + N) ++ "\">>, #{key => [1.5]}}.",
             "loop() -> receive From -> From ! {version(), replaced:version()}, loop() end."]).

with_on_load(Result) ->
    compile(["-module(initialised).", "-export([ready/0]).", "-on_load(init/0).",
             "init() -> " ++ Result ++ ".", "ready() -> yes."]).

damaged(Code) ->
    {ok, _, Chunks} = beam_lib:all_chunks(Code),
    With = fun(Name, Bytes) -> element(2, beam_lib:build_module(lists:keystore(Name, 1, Chunks, {Name, Bytes}))) end,
    [binary:part(Code, 0, Size) || Size <- [0, 11, 100, byte_size(Code) - 8]] ++
        [With("LitT", <<100:32, "not deflated">>), With("ImpT", <<0:32>>), With("Code", <<16:32, 0:128, 250>>)].

show(Name, Value) -> io:format("~p: ~0p~n", [Name, Value]).
ask(Pid) -> Pid ! self(), receive Answer -> Answer end.
class(Fun) -> try Fun() catch error:{Reason, _} -> Reason; error:Reason -> Reason end.
hot(Fun) -> lists:usort([Fun() || _ <- lists:seq(1, 20000)]).

main() ->
    [First, Second] = [version(1), version(2)],
    {module, _} = erlang:load_module(replaced, First),
    {Closure, External, Literal} = {replaced:closure(x), fun replaced:version/0, replaced:literal()},
    {Pid, Monitor} = spawn_monitor(replaced, loop, []),
    show(first, {ask(Pid), hot(Closure), hot(fun() -> replaced:version() end)}),

    {module, _} = erlang:load_module(replaced, Second),
    show(second, {ask(Pid), hot(Closure), hot(External), hot(fun() -> replaced:version() end)}),
    show(old, {erlang:check_old_code(replaced), check_process_code(Pid, replaced), check_process_code(self(), replaced)}),
    show(no_room, erlang:load_module(replaced, First)),
    show(purges, {code:soft_purge(replaced), code:purge(replaced), receive {'DOWN', Monitor, _, _, Why} -> Why end}),
    show(purged_closure, class(Closure)),

    %% Enough purged code that some is freed, while a literal of the first version is still held.
    [begin code:purge(replaced), erlang:load_module(replaced, Second), replaced:literal() end || _ <- lists:seq(1, 1500)],
    show(literal, erlang:phash2(Literal)),
    code:purge(replaced),
    show(deleted, {delete_module(replaced), delete_module(nothing), module_loaded(replaced), class(External)}),
    code:purge(replaced),
    {module, _} = erlang:load_module(replaced, First),
    show(revived_closure, Closure()),
    show(info, {lists:sort(replaced:module_info(exports)), replaced:module_info(md5) =:= element(2, element(2, beam_lib:md5(First)))}),

    Logger = erlang:system_flag(system_logger, undefined),
    [show(damaged, erlang:prepare_loading(replaced, Damaged)) || Damaged <- damaged(First)],
    erlang:system_flag(system_logger, Logger),

    show(failed_on_load, {code:load_binary(initialised, "", with_on_load("abort")), module_loaded(initialised)}),
    show(on_load, {code:load_binary(initialised, "", with_on_load("ok")), initialised:ready()}).
