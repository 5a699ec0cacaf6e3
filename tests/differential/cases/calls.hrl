%% Prints calls with their results, or with their errors as the shell would explain them.

-compile({nowarn_unused_function, [calls/2]}).

calls(Module, Calls) ->
    [call(Module, Function, Arguments) || {Function, Arguments} <- Calls].

call(Module, Function, Arguments) ->
    {Result, Shown} =
        try apply(Module, Function, Arguments) of
            Value -> {Value, Value}
        catch
            Class:Reason:Stack -> {failed, {Class, Reason, explain(Reason, Stack)}}
        end,
    io:format("~w ~0p -> ~0p~n", [Function, portable(Arguments), portable(Shown)]),
    Result.

explain(Reason, [{_, Function, _, Details} | _] = Stack) ->
    case lists:keyfind(error_info, 1, Details) of
        {_, #{module := Module}} -> {Function, catch Module:format_error(Reason, Stack)};
        false -> Function
    end.

%% Hides identifiers, and the order of map keys, which OTP leaves open.
portable(Term) when is_reference(Term) -> reference;
portable(Term) when is_pid(Term) -> pid;
portable(Term) when is_port(Term) -> port;
portable(Term) when is_function(Term) -> function;
portable(Term) when is_tuple(Term) -> list_to_tuple(portable(tuple_to_list(Term)));
portable(Term) when is_map(Term) -> {map, lists:sort(portable(maps:to_list(Term)))};
portable([Head | Tail]) -> [portable(Head) | portable(Tail)];
portable(Term) -> Term.
