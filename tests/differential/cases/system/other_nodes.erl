%% A node that is not distributed, asked for another.
-module(other_nodes).
-export([main/0]).
-include("../calls.hrl").

main() ->
    calls(rpc, [{call, [Node, lists, sort, [[2, 1]]]} || Node <- [absent@nowhere, node()]]),
    call(erlang, spawn_request, [absent@nowhere, lists, sort, [[]], [{reply_tag, tag}]]),
    receive Reply -> io:format("~0p~n", [portable(Reply)]) end,
    calls(erlang, [{spawn_request, [absent@nowhere, lists, sort, x]}, {nodes, []}, {is_alive, []}]).
