%% Writes the boot script of the evaluator: OTP's own, less what would only delay the first result.
-module(beampad_boot).

-export([main/1]).

%% The code server loads these when they are first called.
-define(LATER, [erl_eval, erl_lint, erl_parse]).

%% Takes the file to write, and the .app files of the applications to load.
-spec main([string()]) -> no_return().
main([Output | AppFiles]) ->
    {ok, Bytes} = file:read_file(filename:join([code:root_dir(), "bin", "start.boot"])),
    {script, Name, Commands} = binary_to_term(Bytes),
    {Early, Late} = lists:splitwith(fun(C) -> C =/= {kernel_load_completed} end, Commands),
    Script = [early(C) || C <- Early] ++ lists:append([late(C, AppFiles) || C <- Late]),
    ok = file:write_file(Output, term_to_binary({script, Name, Script}, [{minor_version, 2}])),
    halt().

early({primLoad, Modules}) -> {primLoad, Modules -- ?LATER};
early(Command) -> Command.

%% Only the embedded mode heeds these.
late({primLoad, _}, _) -> [];
%% There is no .erlang. Reading an .app file would need the preprocessor and the Unicode tables.
late({apply, {c, erlangrc, []}}, AppFiles) -> [load(File) || File <- AppFiles];
late(Command, _) -> [Command].

load(AppFile) ->
    {ok, [Application]} = file:consult(AppFile),
    {apply, {application, load, [Application]}}.
