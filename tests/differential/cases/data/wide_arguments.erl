%% Sizes and positions that do not fit 32 bits must not wrap around.
-module(wide_arguments).
-export([main/0]).
-include("../calls.hrl").

main() ->
    [begin
         calls(erlang, [
             {binary_part, [<<1, 2>>, N, 1]}, {binary_part, [<<1, 2>>, 0, N]}, {binary_part, [<<1, 2>>, N, -N]},
             {split_binary, [<<1, 2>>, N]}, {binary_to_list, [<<1, 2>>, 1, N]}, {element, [N, {a}]}, {setelement, [N, {a}, b]},
             {delete_element, [N, {a}]}, {integer_to_list, [5, N + 9]}, {list_to_atom, [[N]]}, {iolist_size, [[N]]},
             {phash2, [a, N]}, {'bsr', [1 bsl 70, N]}, {is_function, [fun abs/1, N]}
         ]),
         calls(binary, [{at, [<<1, 2>>, N]}, {match, [<<1>>, <<1>>, [{scope, {0, N}}]]}]),
         calls(lists, [{keyfind, [a, N, [{a}]]}]),
         calls(unicode, [{characters_to_list, [[N]]}])
     end || N <- [(1 bsl 29) + 1, (1 bsl 32) + 1, (1 bsl 58) + 1]].
