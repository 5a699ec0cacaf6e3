%% OTP 28's priority messages, which go ahead of the ordinary ones in a mailbox.
-module(priority_messages).
-export([main/0]).
-include("../../differential/cases/calls.hrl").

main() ->
    Parts = [
        fun sending/0, fun selective_receive/0, fun exit_signals/0, fun fatal_exit_signals/0, fun links/0,
        fun monitors/0, fun spawning/0, fun ports/0, fun enabled/0, fun errors/0
    ],
    [io:format("~0p~n", [portable(outcome(Part))]) || Part <- Parts].

outcome(Fun) ->
    {_, Monitor} = spawn_monitor(fun() -> exit({done, Fun()}) end),
    receive {'DOWN', Monitor, _, _, Reason} -> Reason end.

%% Natively, signals wait in a queue of their own until the process has looked at them.
messages() ->
    receive after 20 -> ok end,
    {messages, Messages} = process_info(self(), messages),
    Messages = [receive Message -> Message end || _ <- Messages].

idle() -> spawn(fun() -> receive never -> ok end end).

stop(Pid, Reason) ->
    Monitor = monitor(process, Pid),
    exit(Pid, Reason),
    receive {'DOWN', Monitor, _, _, _} -> ok end.

link(Peer, Options) -> apply(erlang, link, [Peer, Options]).
exit(Peer, Reason, Options) -> apply(erlang, exit, [Peer, Reason, Options]).

sending() ->
    [Urgent, Plain, Once] = [alias(Options) || Options <- [[priority], [], [priority, reply]]],
    Sends = [
        {self(), []}, {Urgent, [priority]}, {Urgent, []}, {Plain, [priority]}, {self(), [priority]},
        {Urgent, [noconnect, priority]}, {Once, [priority]}, {Once, [priority]}
    ],
    [ok = erlang:send(To, Number, Options) || {Number, {To, Options}} <- lists:enumerate(Sends)],
    First = receive Message -> Message end,
    erlang:send(Urgent, later, [priority]),
    timer:sleep(5),
    unalias(Urgent),
    erlang:send(Urgent, dropped, [priority]),
    {First, messages()}.

%% A receive that has turned messages down still sees one that is put before them.
selective_receive() ->
    Urgent = alias([priority]),
    [self() ! Message || Message <- [a, b]],
    erlang:send(Urgent, c, [priority]),
    Reference = make_ref(),
    spawn(fun() ->
        [begin timer:sleep(5), erlang:send(Urgent, Message, [priority]) end || Message <- [d, {Reference, e}]]
    end),
    Reply = receive {Reference, Value} -> Value after 5000 -> timeout end,
    Newer = make_ref(),
    self() ! {Newer, ordinary},
    erlang:send(Urgent, {Newer, urgent}, [priority]),
    Early = receive {Newer, Which} -> Which end,
    erlang:send(Urgent, f, [priority]),
    {Reply, Early, messages()}.

exit_signals() ->
    process_flag(trap_exit, true),
    [Urgent, Plain, Once] = [alias(Options) || Options <- [[priority], [], [priority, reply]]],
    Exits = [
        {self(), [priority]}, {Urgent, []}, {Urgent, [priority]}, {Plain, [priority]}, {Once, [priority]},
        {Once, [priority]}, {make_ref(), []}
    ],
    [true = exit(To, Number, Options) || {Number, {To, Options}} <- lists:enumerate(Exits)],
    exit(Plain, last),
    messages().

fatal_exit_signals() ->
    Signal = fun(Traps, Reason) ->
        process_flag(trap_exit, Traps),
        exit(alias([priority]), Reason, [priority]),
        messages()
    end,
    [outcome(fun() -> Signal(Traps, Reason) end) || Traps <- [false, true], Reason <- [normal, kill, other]].

links() ->
    process_flag(trap_exit, true),
    self() ! first,
    Histories = [[[priority]], [[]], [[], [priority]], [[priority], []], [[priority], unlink, []], [[priority], link]],
    Change = fun(Pid, unlink) -> unlink(Pid); (Pid, link) -> link(Pid); (Pid, Options) -> link(Pid, Options) end,
    [
        begin Pid = idle(), [Change(Pid, Step) || Step <- Steps], stop(Pid, Number), link(Pid, [priority]) end
     || {Number, Steps} <- lists:enumerate(Histories)
    ],
    Self = self(),
    stop(spawn(fun() -> link(Self, [priority]), exit(one_way) end), normal),
    messages().

monitors() ->
    self() ! first,
    Pid = idle(),
    Options = [[{tag, plain}], [priority], [priority, {tag, flushed}], [priority, {alias, explicit_unalias}, {tag, aliased}]],
    [_, _, Flushed, Alias] = [monitor(process, Pid, Some) || Some <- Options],
    erlang:send(Alias, to_alias, [priority]),
    stop(Pid, stopped),
    demonitor(Flushed, [flush]),
    monitor(process, nobody, [priority]),
    messages().

spawning() ->
    process_flag(trap_exit, true),
    self() ! first,
    Options = [[link], [{link, [priority]}], [{link, []}], [{monitor, [priority]}], [{link, [priority]}, link]],
    [
        begin apply(erlang, Spawn, [fun() -> exit({Spawn, Some}) end, Some]), timer:sleep(10) end
     || Spawn <- [spawn_opt, spawn_request], Some <- Options
    ],
    messages().

ports() ->
    process_flag(trap_exit, true),
    self() ! first,
    Port = open_port({fd, 2, 2}, [out]),
    link(Port, [priority]),
    monitor(port, Port, [priority]),
    port_close(Port),
    lists:splitwith(fun(Message) -> Message =/= first end, [if is_tuple(M) -> size(M) > 2; true -> M end || M <- messages()]).

enabled() ->
    Is = fun() -> element(2, process_info(self(), priority_messages)) end,
    During = fun(Start, End) -> Started = Start(), Was = Is(), End(Started), {Was, Is()} end,
    Pid = idle(),
    Results = [
        During(fun() -> alias([priority]) end, fun erlang:unalias/1),
        During(fun() -> alias([priority]) end, fun(Alias) -> erlang:send(Alias, a, [priority]), unalias(Alias) end),
        During(fun messages/0, fun(_) -> ok end),
        During(fun() -> link(Pid, [priority]) end, fun(_) -> unlink(Pid) end),
        During(fun() -> link(Pid, [priority]) end, fun(_) -> link(Pid, []), unlink(Pid) end),
        During(fun() -> link(self(), [priority]) end, fun(_) -> ok end),
        During(fun() -> monitor(process, Pid, [priority]) end, fun erlang:demonitor/1),
        During(fun() -> monitor(process, Pid, [priority]) end, fun(_) -> stop(Pid, stopped), messages() end)
    ],
    {Results, lists:keymember(priority_messages, 1, process_info(self()))}.

errors() ->
    calls(erlang, [
        {alias, [[priority, other]]}, {link, [self(), [priority | tail]]}, {link, [a, [priority]]}, {link, [a, [b]]},
        {link, [make_ref(), []]}, {exit, [a, reason, [priority]]}, {exit, [self(), reason, [other]]}, {exit, [a, reason]},
        {exit, [self(), reason, priority]}, {send, [self(), a, [priority, other]]}, {send, [nobody, a, [priority]]},
        {monitor, [process, self(), [{priority, true}]]}, {spawn_opt, [fun() -> ok end, [{link, [other]}]]},
        {spawn_opt, [fun() -> ok end, [{link, priority}]]}
    ]),
    ok.
