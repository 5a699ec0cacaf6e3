%% The sessions of the trace module, which trace the same processes without knowing of each other.
-module(trace_sessions).
-export([main/0]).
-include("../../differential/cases/calls.hrl").

main() ->
    Parts = [fun side_by_side/0, fun filters/0, fun inheritance/0, fun new_processes/0, fun ending/0, fun errors/0],
    [io:format("~0p~n", [portable(outcome(Part))]) || Part <- Parts].

outcome(Fun) ->
    {_, Monitor} = spawn_monitor(fun() -> exit({done, Fun()}) end),
    receive {'DOWN', Monitor, _, _, Reason} -> Reason end.

trace(Function, Arguments) -> apply(trace, Function, Arguments).

tracer() ->
    spawn(fun() -> receive {report, To} -> To ! {self(), element(2, process_info(self(), messages))} end end).

session(Name) ->
    Tracer = tracer(),
    {trace(session_create, [Name, Tracer, []]), Tracer}.

events({Session, Tracer}) ->
    Delivery = trace(delivered, [Session, all]),
    receive {trace_delivered, all, Delivery} -> ok end,
    trace(session_destroy, [Session]),
    report(Tracer).

report(Tracer) ->
    Tracer ! {report, self()},
    receive {Tracer, Events} -> Events end.

%% A process that waits to be told before it runs the function.
worker(Fun) -> spawn(fun() -> receive go -> Fun() end end).

run(Worker) ->
    Monitor = monitor(process, Worker),
    Worker ! go,
    receive {'DOWN', Monitor, _, _, _} -> timer:sleep(10) end.

names(Sessions) when is_list(Sessions) -> lists:sort([Name || {Name, _} <- Sessions]);
names(Other) -> Other.

side_by_side() ->
    [{First, _}, {Second, _}] = Sessions = [session(first), session(second)],
    Legacy = tracer(),
    Self = self(),
    Worker = worker(fun() -> Self ! note end),
    Counts = [
        trace(process, [First, Worker, true, [send, procs]]),
        trace(process, [Second, Worker, true, ['receive', send]]),
        trace(process, [Second, Worker, false, [send]]),
        erlang:trace(Worker, true, [send, {tracer, Legacy}])
    ],
    Flags = [erlang:trace_info(Worker, flags) | [trace(info, [Session, Worker, flags]) || Session <- [First, Second]]],
    Listed = [names(trace(session_info, [What])) || What <- [all, Worker, self(), new, send, {lists, sum, 1}, on_load]],
    run(Worker),
    {Counts, Flags, Listed, trace(session_info, [Worker]), [events(Session) || Session <- Sessions], report(Legacy)}.

filters() ->
    [{First, _}, {Second, _}] = Sessions = [session(first), session(second)],
    Worker = worker(fun() -> [self() ! Message || Message <- [a, b]], timer:sleep(1) end),
    [trace(process, [Session, Worker, true, [send, 'receive']]) || Session <- [First, Second]],
    Counts = [trace(send, [First, [{['_', b], [], []}], []]), trace(recv, [First, false, []]), trace(send, [Second, false, []])],
    Specs = [trace(info, [Session, Event, match_spec]) || Session <- [First, Second], Event <- [send, 'receive']],
    Listed = [names(trace(session_info, [Event])) || Event <- [send, 'receive']],
    trace(recv, [Second, [{['_', '_', go], [], []}], []]),
    run(Worker),
    {Counts, Specs, Listed, erlang:trace_info(send, match_spec), [events(Session) || Session <- Sessions]}.

inheritance() ->
    [{First, _}, {Second, _}, {Third, _}] = Sessions = [session(Name) || Name <- [first, second, third]],
    Worker = worker(fun() -> [begin spawn(fun() -> self() ! N end), timer:sleep(5) end || N <- [1, 2]] end),
    Flags = [{First, [set_on_spawn]}, {Second, [set_on_first_spawn]}, {Third, []}],
    [trace(process, [Session, Worker, true, [send | More]]) || {Session, More} <- Flags],
    run(Worker),
    [events(Session) || Session <- Sessions].

new_processes() ->
    {Session, _} = Both = session(newcomers),
    Count = trace(process, [Session, new, true, [send]]),
    Info = [trace(info, [Session, new, flags]), erlang:trace_info(new, flags), names(trace(session_info, [new]))],
    run(worker(fun() -> self() ! note end)),
    {Count, Info, events(Both)}.

ending() ->
    {Session, Tracer} = session(brief),
    Worker = worker(fun() -> self() ! note end),
    trace(process, [Session, Worker, true, [send]]),
    [Weak] = trace(session_info, [Worker]),
    ByWeak = trace(info, [Weak, Worker, flags]),
    Destroyed = [trace(session_destroy, [Handle]) || Handle <- [Weak, Session]],
    calls(trace, [{process, [Session, Worker, true, [send]]}, {info, [Session, Worker, flags]}, {send, [Session, true, []]}]),
    Listed = [names(trace(session_info, [What])) || What <- [all, Worker]],
    run(Worker),
    {Forgotten, _} = outcome(fun() -> session(forgotten), ok end),
    timer:sleep(50),
    {ByWeak, Destroyed, Listed, report(Tracer), Forgotten, names(trace(session_info, [all]))}.

errors() ->
    {Session, Tracer} = session(faulty),
    Hidden = fun(Function, Arguments) ->
        try trace(Function, Arguments) catch error:Reason:Stack -> {Reason, explain(Reason, Stack)} end
    end,
    Calls = [
        {session_create, ["name", Tracer, []]}, {session_create, [name, other, []]}, {session_create, [name, Tracer, [other]]},
        {session_destroy, [other]}, {session_info, [other]}, {process, [other, self(), true, [send]]},
        {process, [Session, other, true, [send]]}, {process, [Session, self(), true, [other]]},
        {process, [Session, self(), true, [send, {tracer, Tracer}]]}, {info, [other, self(), flags]},
        {info, [Session, self(), other]}, {info, [Session, self(), tracer]}, {send, [other, true, []]}, {send, [Session, other, []]}
    ],
    [io:format("~w ~0p~n", [Function, portable(Hidden(Function, Arguments))]) || {Function, Arguments} <- Calls],
    trace(session_destroy, [Session]).
