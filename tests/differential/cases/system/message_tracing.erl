%% Tracing of messages and processes, and sequential tracing. differential: alone
-module(message_tracing).
-export([main/0]).
-include("../calls.hrl").

main() ->
    messages(),
    filters(),
    lives(),
    sequences(),
    inheritance(),
    calls(erlang, [
        {trace, [self(), true, [wrong]]}, {trace, [self(), maybe_so, [send]]}, {trace, [x, true, [send]]},
        {trace, [self(), false, [all]]}, {trace_info, [self(), flags]}, {trace_info, [self(), x]},
        {trace_info, [{lists, sort, 1}, traced]}, {trace_info, [{no, such, 0}, traced]},
        {trace_pattern, [send, [x], []]}, {trace_delivered, [x]}, {system_monitor, []}
    ]).

%% A process that does what it is sent.
servant() ->
    spawn(fun Serve() -> receive {run, Fun} -> Fun(), Serve(); _ -> Serve() end end).

run(Pid, Fun) ->
    Self = self(),
    Pid ! {run, fun() -> Fun(), Self ! done end},
    receive done -> ok end.

flush() ->
    Reference = erlang:trace_delivered(all),
    receive {trace_delivered, all, Reference} -> drain() end.

drain() ->
    receive
        Message when element(1, Message) =:= trace_ts ->
            Time = element(tuple_size(Message), Message),
            io:format("timed ~w ~w~n", [element(3, Message), is_integer(Time) orelse tuple_size(Time)]),
            drain();
        Message ->
            io:format("~0p~n", [portable(Message)]),
            drain()
    after 0 -> ok
    end.

messages() ->
    {Pid, {Dead, Monitor}} = {servant(), spawn_monitor(fun() -> ok end)},
    receive {'DOWN', Monitor, _, _, _} -> register(traced_servant, Pid) end,
    calls(erlang, [{trace, [Pid, true, [send, 'receive']]}, {trace_info, [Pid, tracer]}]),
    call(lists, sort, [element(2, erlang:trace_info(Pid, flags))]),
    run(Pid, fun() -> Dead ! lost, traced_servant ! [named], receive [named] -> ok end end),
    flush(),
    [
        begin erlang:trace(Pid, true, [Flag]), run(Pid, fun() -> ok end), flush(), erlang:trace(Pid, false, [Flag]) end
     || Flag <- [timestamp, monotonic_timestamp, strict_monotonic_timestamp]
    ],
    erlang:trace(Pid, false, [send]),
    run(Pid, fun() -> erlang:send_after(0, self(), timed), receive timed -> receive after 1 -> ok end end end),
    flush().

filters() ->
    Pid = servant(),
    erlang:trace(Pid, true, [send, 'receive']),
    calls(erlang, [
        {trace_pattern, [send, [{['_', {keep, '$1'}], [], [{message, '$1'}]}], []]},
        {trace_pattern, ['receive', [{['_', '_', drop], [], []}], []]}, {trace_info, [send, match_spec]}
    ]),
    run(Pid, fun() -> self() ! {keep, "it"}, self() ! drop, receive drop -> ok end end),
    flush(),
    calls(erlang, [{trace_pattern, [Event, true, []]} || Event <- [send, 'receive']]).

lives() ->
    {Pid, Other} = {servant(), servant()},
    erlang:trace(Pid, true, [procs, set_on_first_spawn]),
    run(Pid, fun() ->
        link(Other), unlink(Other), register(short_lived, self()), unregister(short_lived),
        [receive {'DOWN', M, _, _, _} -> ok end || _ <- [1, 2], {_, M} <- [spawn_monitor(lists, sort, [[]])]]
    end),
    flush(),
    Monitor = monitor(process, Pid),
    exit(Pid, reason),
    receive {'DOWN', Monitor, _, _, _} -> flush() end.

sequences() ->
    {Pid, Self} = {servant(), self()},
    seq_trace:set_system_tracer(Self),
    Echo = spawn(fun() -> receive {From, Message} -> seq_trace:print(seen), From ! {Message, seq_trace:get_token(label)} end end),
    run(Pid, fun() ->
        Old = [seq_trace:set_token(Part, Value) || {Part, Value} <- [{label, {a, 1}}, {send, true}, {'receive', true}, {print, true}]],
        Echo ! {self(), hello},
        Reply = receive {hello, Label} -> Label end,
        Token = seq_trace:set_token([]),
        Self ! {Old, Reply, Token, seq_trace:get_token(), seq_trace:get_token(send)}
    end),
    Reference = erlang:trace_delivered(all),
    receive {trace_delivered, all, Reference} -> ok end,
    {messages, Messages} = process_info(Self, messages),
    [io:format("~0p~n", [Message]) || Message <- lists:sort(portable(Messages))],
    seq_trace:set_system_tracer(false).

inheritance() ->
    run(servant(), fun() ->
        seq_trace:set_token(label, inherited),
        {_, Monitor} = spawn_monitor(fun() -> exit(seq_trace:get_token(label)) end),
        receive {'DOWN', Monitor, _, _, Label} -> seq_trace:set_token([]), io:format("~w~n", [Label]) end
    end).
