%% Patterns, guards and bodies of match specifications, and the errors in them.
-module(ets_match_specs).
-export([main/0]).
-include("../calls.hrl").

main() ->
    Object = {key, 7, [a, b], #{x => 1, y => {2}}, <<"bytes">>, 7.0},
    Head = {'$1', '$2', '$3', '$10', '$4', '$0'},
    Expressions = [
        '$_', '$$', '_', '$01', '$', {const, '$1'}, {{}}, {{'$1', {{'$2'}}}}, ['$1' | '$2'], "text",
        #{'$1' => '$2', {{a}} => ['$3']}, {'+', '$2', 1}, {'-', '$2'}, {'/', '$2', 0},
        {'*', '$2', 1 bsl 64}, {'bsl', 1, '$2'}, {'rem', '$2', 4}, {'==', '$2', '$0'},
        {'=:=', '$2', '$0'}, {'<', '$1', '$3'}, {hd, '$3'}, {tl, '$1'}, {{{hd, 1}, 2}},
        {length, '$3'}, {element, 3, '$_'}, {size, '$4'}, {byte_size, '$4'}, {bit_size, '$4'},
        {binary_part, '$4', 1, 2}, {map_get, y, '$10'}, {map_size, '$10'}, {is_map_key, z, '$10'},
        {is_record, '$_', key, 6}, {is_record, '$_', key, 5}, {is_atom, '$1'}, {is_function, '$1'},
        {abs, -1}, {round, '$0'}, {trunc, 1.5}, {float, '$2'}, {self}, {node}, {node, {self}},
        {'and', true, true, false}, {'or', false, true}, {'or', true, 1}, {'xor', true, true},
        {'not', true}, {'andalso', false, {hd, 1}}, {'andalso', true, true, 3}, {'andalso', 1, true},
        {'orelse', false, {'andalso', true, false}, true}, {'orelse', true, 1}, {'andalso', true},
        {'and', true}, {'and'}, '$5', {nonsense, 1}, {hd, 1, 2}, {message, 1}, {1, 2}, {},
        {const}, {list_to_atom, "a"}, {is_function, '$1', 1}
    ],
    [test(Object, [{Head, [], [Expression]}]) || Expression <- Expressions],
    [test(Object, [{Head, [Guard], [yes]}, {'_', [], [no]}]) || Guard <- Expressions],
    Patterns = [
        {{1, 1}, {'$1', '$1'}}, {{1, 1.0}, {'$1', '$1'}}, {{1}, {1.0}}, {{[1, 2]}, {['$2' | '$1']}},
        {{#{a => 1, b => 2}}, {#{b => '$1'}}}, {{#{a => 1}}, {#{c => '_'}}}, {{#{}}, {#{'$1' => 1}}},
        {{#{}}, {#{'_' => 1}}}, {{a}, '$1'}, {{a}, {'_', '_'}}, {{<<1>>}, {<<1>>}}, {{a}, {'$_'}}
    ],
    [test(Subject, [{Pattern, [], ['$$']}]) || {Subject, Pattern} <- Patterns],
    Malformed = [x, [x], [{a, b}], [{'_', [], []}], [{'_', x, [1]}], [{'_', [], [1]} | x], []],
    [test({a}, Spec) || Spec <- Malformed],
    calls(erlang, [
        {match_spec_test, [[1], [{['$1'], [], [{message, '$1'}, {return_trace}]}], trace]},
        {match_spec_test, [[1], [{[2], [], []}], trace]}, {match_spec_test, [[1], [{'_', [], []}], trace]},
        {match_spec_test, [{}, [], trace]}, {match_spec_test, [{}, [], other]}
    ]),
    Compiled = call(ets, match_spec_compile, [[{{'$1'}, [{'>', '$1', 1}], [{{'$1', "text"}}]}]]),
    calls(ets, [
        {match_spec_run, [[{1}, {2}, x, {3}], Compiled]}, {is_compiled_ms, [Compiled]},
        {is_compiled_ms, [make_ref()]}, {match_spec_compile, [[]]}, {match_spec_compile, [[x]]}
    ]).

test(Subject, Spec) ->
    io:format("~0p -> ~0p~n", [Spec, portable(ets:test_ms(Subject, Spec))]).
