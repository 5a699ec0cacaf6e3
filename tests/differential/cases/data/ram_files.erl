%% Files in memory, and the archives that are read through them.
-module(ram_files).
-export([main/0]).

main() ->
    Calls = [
        {read, [2]}, {position, [cur]}, {write, ["XY"]}, {pread, [0, 20]}, {position, [{eof, 2}]}, {read, [1]}, {write, [<<"z">>]},
        {pwrite, [1, "p"]}, {pread, [[{0, 3}, {50, 1}]]}, {position, [-1]}, {pread, [-1, 1]}, {position, [3]}, {truncate, []},
        {sync, []}, {position, [bof]}, {read, [0]}, {read, [99]}, {close, []}, {read, [1]}
    ],
    [begin
         {ok, File} = file:open(<<"abcdef">>, [ram | Modes]),
         io:format("~w~n", [[apply(file, Function, [File | Arguments]) || {Function, Arguments} <- Calls]])
     end || Modes <- [[read], [write], [read, write, binary]]],
    Header = <<"a.txt", 0:760, "0000644", 0:136, "00000000002", 0:104, "0003106", 0, "0", 0:2840>>,
    Checked = binary:replace(Header, <<"0003106">>, iolist_to_binary(io_lib:format("~7.8.0b", [checksum(Header)]))),
    io:format("~0p~n", [erl_tar:extract({binary, <<Checked/binary, "hi", 0:4080, 0:8192>>}, [memory])]).

checksum(<<Before:148/binary, _:8/binary, After/binary>>) ->
    lists:sum(binary_to_list(<<Before/binary, "        ", After/binary>>)).
