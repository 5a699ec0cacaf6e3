%% Headers and applications that nothing loads at boot arrive when they are named.
-module(pack_headers).
-export([main/0]).

-include_lib("common_test/include/ct.hrl").
-include_lib("stdlib/include/assert.hrl").
-include_lib("xmerl/include/xmerl.hrl").

main() ->
    {#xmlElement{name = Name}, []} = xmerl_scan:string("<note>hello</note>"),
    ?assertEqual(note, Name),
    io:format("~p~n", [{Name, ?config(key, [{key, value}])}]),
    Applications = [crypto, eex, eunit, ex_unit, iex, mix, syntax_tools],
    io:format("~p~n", [[{A, is_list(code:lib_dir(A))} || A <- Applications]]).
