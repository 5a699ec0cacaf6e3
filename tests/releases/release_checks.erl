%% The halves of the tests of a release that run in Erlang. Each function prints its findings and halts.
-module(release_checks).
-export([run_cases/1, translate/1, list_builtins/1, missing_builtins/1]).

%% Speaks as tests/differential/runner.exs does, for cases that are compiled already.
-spec run_cases([string()]) -> no_return().
run_cases(Paths) ->
    ok = io:setopts([{encoding, unicode}]),
    lists:foreach(fun run_case/1, Paths),
    halt().

run_case(Path) ->
    Module = list_to_atom(filename:basename(Path, ".erl")),
    io:put_chars("\x1Estart\n"),
    {_, Monitor} = spawn_monitor(fun() -> Module:main(), exit(ok) end),
    receive {'DOWN', Monitor, _, _, Outcome} -> io:format("\x1E~p~n", [Outcome]) end.

modules(Applications) ->
    Folders = [filename:join([code:root_dir(), "lib", Name ++ "-*", "ebin"]) || Name <- Applications],
    Files = lists:append([filelib:wildcard(Folder ++ "/*.beam") || Folder <- Folders]),
    [{list_to_atom(filename:basename(File, ".beam")), File} || File <- Files].

%% On our VM: loads every module and translates every function, which loading puts off.
-spec translate([string()]) -> no_return().
translate(Applications) ->
    [
        io:format("~w ~0p~n", [Module, catch translate_module(Module)])
     || {Module, _} <- modules(Applications)
    ],
    halt().

translate_module(Module) ->
    {module, Module} = code:ensure_loaded(Module),
    erts_debug:set_internal_state(translate, Module).

%% On the native BEAM: all its built-ins, with whatever else these applications leave to native code.
-spec list_builtins([string()]) -> no_return().
list_builtins(Applications) ->
    Reached = lists:flatmap(fun native_functions/1, modules(Applications)),
    [io:format("~w.~n", [Function]) || Function <- lists:usort(erlang:system_info(snifs) ++ Reached)],
    halt().

native_functions({Module, File}) ->
    {ok, {_, [{imports, Imports}]}} = beam_lib:chunks(File, [imports]),
    {module, Module} = code:ensure_loaded(Module),
    [{Module, Name, Arity} || {Name, Arity} <- Module:module_info(nifs)] ++
        [Import || {M, F, A} = Import <- Imports, erlang:is_builtin(M, F, A)].

%% On our VM: those of the list that it lacks, each with what a call of it does.
-spec missing_builtins([string()]) -> no_return().
missing_builtins([File]) ->
    {ok, Functions} = file:consult(File),
    [
        io:format("~s:~s/~w ~w~n", [M, F, A, attempt(M, F, A)])
     || {M, F, A} <- Functions, not erlang:is_builtin(M, F, A)
    ],
    halt().

attempt(Module, Name, Arity) ->
    code:ensure_loaded(Module),
    try erlang:function_exported(Module, Name, Arity) andalso {apply(Module, Name, lists:duplicate(Arity, 0))} of
        false -> private;
        {_} -> succeeds
    catch
        error:{notsup, <<_/binary>>} -> explains;
        _:_ -> fails
    end.
