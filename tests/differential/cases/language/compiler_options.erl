%% The older instructions, which the compiler still emits on request, give what the newer ones do.
-module(compiler_options).
-export([main/0]).

source() ->
    ["-module(optioned).",
     "-export([run/2]).",
     "-record(r, {a, b, c}).",
     "run(N, Bin) ->
         Ref = make_ref(),
         self() ! {Ref, N},
         Got = receive {Ref, M} -> M after 0 -> none end,
         Fun = fun(X) -> {X, N, Bin} end,
         Record = (erlang:apply(erlang, list_to_tuple, [[r, 1, 2, 3]]))#r{a = N, c = Bin},
         Built = <<N:16/little, \"text\", Bin/binary, N/utf8, N/utf16, N/utf32-little, (N / 3)/float, 5:N/unit:2>>,
         Appended = <<Bin/binary, N:12, 1:3>>,
         Guarded = if <<N:N>> =/= Bin -> built; true -> failed end,
         Failed = try <<Bin:N/binary>> catch error:Reason -> Reason end,
         {Got, Fun(a), Record, Built, Appended, << <<(B + 1):4>> || <<B:4>> <= Bin >>, Guarded, Failed,
          (N * 1.5 + 2.0) / -(N + 0.5), [C || <<C/utf8>> <= Bin], maps:to_list(#{N => Bin, a => N})}."].

forms() ->
    [begin {ok, Tokens, _} = erl_scan:string(Text), {ok, Form} = erl_parse:parse_form(Tokens), Form end || Text <- source()].

main() ->
    [begin
         {ok, Module, Code} = compile:forms(forms(), Options),
         code:purge(Module),
         {module, Module} = code:load_binary(Module, "optioned", Code),
         io:format("~w: ~w~n", [Options, Module:run(9, <<"bytes">>)])
     end
     || Options <- [[], [no_bs_create_bin, no_type_opt], [no_make_fun3], [no_init_yregs], [no_swap], [no_recv_opt], [no_type_opt],
                    [no_copt, no_ssa_opt, no_postopt], [no_line_info], [r24], [r23], [r22]],
        erlang:system_info(otp_release) =:= "25" orelse Options =:= []].
