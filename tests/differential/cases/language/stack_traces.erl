%% Each way to raise gives the native reason and the native frames.
-module(stack_traces).
-export([main/0, id/1, deep/1]).
-record(point, {x, y}).

id(X) -> X.
-define(ID(X), ?MODULE:id(X)).

only_one(1) -> one.
deep(0) -> error(bottom);
deep(N) -> {other(N)}.
other(N) -> [?MODULE:deep(N - 1)].
recursive(0) -> ?ID(throw(bottom));
recursive(N) -> [recursive(N - 1)].
counted(0) -> done;
counted(N) -> apply(?MODULE, id, ?ID([N])), erlang:apply(fun counted/1, ?ID([N - 1])).

show(Fun) ->
    try Fun() of
        Value -> io:format("~0p~n", [Value])
    catch
        Class:Reason:Trace -> io:format("~p ~0p ~0p~n", [Class, Reason, own(Trace)])
    end.

own(Trace) -> lists:takewhile(fun(Frame) -> element(2, Frame) =/= show end, Trace).

main() ->
    lists:foreach(fun show/1, raising() ++ arithmetic() ++ calls() ++ segments() ++ catching()).

raising() ->
    [fun() -> only_one(?ID(2)) end,
     fun() -> {ok, _} = ?ID(error) end,
     fun() -> case ?ID(a) of b -> c end end,
     fun() -> X = ?ID(1), if X > 1 -> a end end,
     fun() -> try ?ID(a) of b -> c catch _:_ -> d end end,
     fun() -> (?ID(a))#point.x end,
     fun() -> (?ID(#{}))#{a := 1} end,
     fun() -> (?ID(a))#{a => 1} end,
     fun() -> (?ID(#{a => 1}))#{a := 2, b := 3} end,
     fun() -> [X || X <- ?ID(a)] end,
     fun() -> error(a, [1, 2]) end,
     fun() -> error(a, none, [{error_info, #{module => m}}]) end,
     fun() -> exit(?ID(a)) end,
     fun() -> erlang:nif_error(?ID(own)) end,
     fun() -> receive after ?ID(-1) -> ok end end,
     fun() -> deep(20) end,
     fun() -> recursive(20) end,
     fun() -> erlang:raise(exit, a, [{m, f, 1}, {m, f, [1], [{line, 3}]}]) end,
     fun() -> erlang:raise(?ID(other), a, []) end,
     fun() -> erlang:raise(error, a, ?ID([nonsense])) end].

arithmetic() ->
    [fun() -> ?ID(a) + ?ID(1) end,
     fun() -> ?ID(a) + 1 end,
     fun() -> ?ID(a) - 1 end,
     fun() -> 1 - ?ID(a) end,
     fun() -> ?ID(a) * 2 end,
     fun() -> ?ID(1) div ?ID(0) end,
     fun() -> ?ID(1) rem ?ID(0) end,
     fun() -> ?ID(1) / ?ID(0) end,
     fun() -> ?ID(1.0e308) * ?ID(10) end,
     fun() -> ?ID(1.0) band 1 end,
     fun() -> ?ID(1) bsl ?ID(1 bsl 40) end,
     fun() -> -?ID(a) end,
     fun() -> bnot ?ID(a) end,
     fun() -> not ?ID(a) end,
     fun() -> ?ID(a) andalso true end,
     fun() -> element(3, ?ID({a})) end,
     fun() -> length(?ID([a | b])) end,
     fun() -> hd(?ID([])) end,
     fun() -> byte_size(?ID(a)) end,
     fun() -> map_get(a, ?ID(#{})) end,
     fun() -> setelement(0, ?ID({a}), b) end].

calls() ->
    [fun() -> (?ID(a))(1) end,
     fun() -> (?ID(fun lists:sum/1))(1, 2) end,
     fun() -> (?ID(1)):f(2) end,
     fun() -> no_such_module:f(1), ok end,
     fun() -> ?MODULE:no_such_function(1), ok end,
     fun() -> apply(?ID(m), f, ?ID(a)) end,
     fun() -> apply(?ID(a), ?ID([])) end,
     fun() -> (?ID(erlang)):error(a) end,
     fun() -> (?ID(erlang)):hd(a) end,
     fun() -> (?ID(fun erlang:hd/1))(a), ok end,
     fun() -> ?ID(nobody) ! a end,
     fun() -> counted(100000), element(2, process_info(self(), stack_size)) < 1000 end].

segments() ->
    [fun() -> <<1, "ab", (?ID(a)):8>> end,
     fun() -> <<(?ID(<<1:1>>))/binary, 1>> end,
     fun() -> <<1, (?ID(<<1>>)):3/binary>> end,
     fun() -> <<(?ID(a))/binary, 1>> end,
     fun() -> <<1:(?ID(-1))>> end,
     fun() -> <<1:(?ID(a))>> end,
     fun() -> <<1.0:(?ID(3))/float>> end,
     fun() -> <<(?ID(a))/float>> end,
     fun() -> <<(?ID(16#D800))/utf8>> end,
     fun() -> <<1:(?ID(1 bsl 70))>> end].

catching() ->
    [fun() -> catch throw(?ID(a)) end,
     fun() -> catch exit(?ID(a)) end,
     fun() -> {'EXIT', {a, Trace}} = (catch error(?ID(a))), own(Trace) end,
     fun() -> try only_one(?ID(2)) after io:put_chars("after ") end end,
     fun() -> try throw(?ID(a)) catch error:_ -> wrong end end,
     fun() -> try error(?ID(a)) catch _:Reason:Trace -> erlang:raise(throw, Reason, Trace) end end].
