%% Reading, writing and seeking in open files, raw and buffered.
-module(open_files).
-export([main/0]).
-include("../calls.hrl").

main() ->
    Path = "/tmp/beampad-open-" ++ integer_to_list(os:system_time()),
    [
        exercise(Path, Modes ++ Options)
     || Modes <- [[read], [write], [read, write], [append], [read, append]],
        Options <- [[], [raw, binary], [raw, {read_ahead, 4}]]
    ],
    exercise(Path, [read, write, raw, binary, delayed_write, read_ahead]),
    long_lines(Path),
    {ok, File} = file:open(Path, [read, raw]),
    ok = file:delete(Path),
    calls(file, [{read, [File, 3]}, {open, ["/tmp", [read]]}, {open, ["/tmp/none/x", [write]]}]).

exercise(Path, Modes) ->
    ok = file:write_file(Path, "first\r\nsecond\nlast"),
    {ok, File} = file:open(Path, Modes),
    Calls = [
        {read, [0]}, {read, [2]}, {read_line, []}, {position, [cur]}, {write, [["A", <<"B">>]]},
        {read, [99]}, {read, [1]}, {position, [{eof, -3}]}, {position, [{cur, -99}]},
        {position, [25]}, {write, ["far"]}, {pread, [1, 3]}, {pread, [99, 1]}, {pread, [1, 0]},
        {pread, [[{0, 1}, {99, 1}]]}, {pwrite, [1, "__"]}, {position, [22]}, {truncate, []},
        {sync, []}, {advise, [0, 0, normal]}, {advise, [0, 0, wrong]}, {position, [eof]},
        {close, []}, {read, [1]}
    ],
    Results = [catch apply(file, Function, [File | Arguments]) || {Function, Arguments} <- Calls],
    io:format("~w ~0p ~0p~n", [Modes, Results, file:read_file(Path)]).

long_lines(Path) ->
    Lines = [[lists:duplicate(Size, $a + Size rem 26), $\n] || Size <- lists:seq(0, 3000, 97)],
    ok = file:write_file(Path, Lines, [raw, delayed_write]),
    {ok, File} = file:open(Path, [read, raw, binary, {read_ahead, 1000}]),
    io:format("~w~n", [[erlang:phash2(file:read_line(File)) || _ <- [eof | Lines]]]).
