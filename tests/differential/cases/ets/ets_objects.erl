%% Reading and writing objects by key, in each type of table.
-module(ets_objects).
-export([main/0]).
-include("../calls.hrl").

main() ->
    lists:foreach(fun exercise/1, [set, ordered_set, bag, duplicate_bag]).

exercise(Type) ->
    Table = ets:new(objects, [Type, {keypos, 2}]),
    Big = 1 bsl 70,
    Calls = [
        {first, []}, {last, []}, {next, [a]}, {prev, [a]}, {slot, [-1]},
        {insert, [{x, 1, 10}]}, {insert, [{y, 1.0, 20}]}, {insert, [[{x, 1, 10}, {z, 1, 30}]]},
        {lookup, [1]}, {lookup, [1.0]}, {member, [1]}, {member, [2]}, {info, [size]},
        {insert, [{short}]}, {insert, [{}]}, {insert, [atom]}, {insert, [[]]},
        {insert, [[{a, b}, c]]}, {insert, [[{a, b} | {c, d}]]}, {member, [b]},
        {insert_new, [{n, 1}]}, {insert_new, [[{n, new}, {n, 1}]]}, {member, [new]},
        {insert_new, [[{n, new}, {m, newer}]]}, {lookup, [new]}, {insert_new, [[x]]},
        {lookup_element, [1, 3]}, {lookup_element, [1, 4]}, {lookup_element, [1, 0]},
        {lookup_element, [none, 1]}, {lookup_element, [none, a]},
        {delete_object, [{x, 1, 10}]}, {lookup, [1]}, {delete_object, [{x}]},
        {delete_object, [{z, 1, 30.0}]}, {take, [1]}, {take, [1]}, {delete, [1.0]},
        {insert, [{c, {k, <<"key">>, #{a => [1]}}, binary:copy(<<"v">>, 70)}]},
        {take, [{k, <<"key">>, #{a => [1]}}]},
        {insert, [{0, counter, 5, text}]},
        {update_counter, [counter, 1]}, {update_counter, [counter, {1, -3}]},
        {update_counter, [counter, {3, Big}]}, {update_counter, [counter, {3, 0}]},
        {update_counter, [counter, [{3, -Big}, {3, 5, 10, 0}, {3, -1, 0, 9}, {1, 1, 7, 0}]]},
        {update_counter, [counter, []]}, {update_counter, [counter, [{3, 1}, {4, 1}]]},
        {update_counter, [counter, {2, 1}]}, {update_counter, [counter, {5, 1}]},
        {update_counter, [counter, {0, 1}]}, {update_counter, [counter, 1.0]},
        {update_counter, [counter, [1]]}, {update_counter, [counter, {3, 1, 2}]},
        {update_counter, [counter, {3, 1, a, 0}]}, {update_counter, [none, 1]},
        {lookup, [counter]},
        {update_counter, [fresh, 2, {a, ignored, 40}]}, {update_counter, [fresh, 2, {a, b, 0}]},
        {update_counter, [other, 2, {a, b, c}]}, {update_counter, [other, 2, no_tuple]},
        {lookup, [fresh]}, {lookup, [other]},
        {update_element, [counter, {4, [new]}]}, {update_element, [counter, [{1, a}, {1, b}]]},
        {update_element, [counter, {2, key}]}, {update_element, [counter, [{1, c}, {9, d}]]},
        {update_element, [counter, wrong]}, {update_element, [none, {1, a}]},
        {update_element, [counter, []]}, {lookup, [counter]},
        {delete_all_objects, []}, {info, [size]}, {tab2list, []}, {delete, []}, {lookup, [1]}
    ],
    calls(ets, [{Function, [Table | Arguments]} || {Function, Arguments} <- Calls]).
