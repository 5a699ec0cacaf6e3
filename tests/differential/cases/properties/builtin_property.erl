%% Every built-in that only computes, on arguments of every kind: the result, or the error as the shell explains it.
-module(builtin_property).
-include("generators.hrl").

builtins() -> [
    {erlang, 1, [abs, adler32, atom_to_list, binary_to_float, binary_to_integer, binary_to_list, binary_to_term, bit_size,
                 bitstring_to_list, 'bnot', byte_size, ceil, crc32, float, float_to_list, floor, fun_info_mfa, hd,
                 integer_to_binary, iolist_size, iolist_to_binary, iolist_to_iovec, length, list_to_atom, list_to_bitstring,
                 list_to_integer, list_to_tuple, map_size, md5, 'not', '+', '-', round, size, tl, trunc, tuple_size, tuple_to_list]},
    {erlang, 2, ['++', '--', 'and', 'or', 'xor', append_element, atom_to_binary, binary_part, binary_to_atom, binary_to_integer,
                 binary_to_term, 'bsr', crc32, delete_element, element, external_size, float_to_list, integer_to_list, is_function,
                 is_map_key, is_record, list_to_integer, make_tuple, map_get, phash, phash2, split_binary, term_to_binary]},
    {erlang, 3, [binary_part, binary_to_list, crc32_combine, insert_element, is_record, make_fun, make_tuple, setelement]},
    {binary, 1, [copy, decode_unsigned, encode_unsigned, first, last, list_to_bin, longest_common_prefix]},
    {binary, 2, [at, copy, decode_unsigned, encode_unsigned, match, matches, part, split]},
    {binary, 3, [match, part, split]},
    {lists, 2, [member, reverse]},
    {lists, 3, [keyfind, keymember, keysearch]},
    {maps, 1, [from_list, keys, values, to_list]},
    {maps, 2, [find, from_keys, get, is_key, merge, remove, take]},
    {maps, 3, [put, update]},
    {math, 1, [ceil, sqrt]},
    {math, 2, [fmod]},
    {re, 1, [compile]},
    {re, 2, [compile, run]},
    {string, 1, [list_to_float, list_to_integer]},
    {unicode, 2, [characters_to_binary, characters_to_list]}
].

argument() ->
    one_of(one_of([
        [0, 1, 2, 3, 16, 256, -1, -2, 1 bsl 70, -1 bsl 70, 1.0, -2.5],
        [0, 1, 2],
        [a, true, false, latin1, utf8, little, 'λ', fun lists:sum/1],
        [<<>>, <<"1">>, <<"11">>, <<"1.5">>, <<255>>, <<131, 106>>, <<1:3>>, <<"1", 1:1>>],
        [[], [], "1", "1.5", [a], [1 | 2], [256], [<<"1">>], [[<<"1">>] | <<"2">>], [{a, 1}], [{1, b}, {1.0, c}], [{a} | b], [global]],
        [{}, {a}, {a, 1}, {0, 1}, {1, -1}, #{}, #{a => 1}, #{1 => a, 1.0 => b}]
    ])).

main() ->
    All = [{Module, Name, Arity} || {Module, Arity, Names} <- builtins(), Name <- Names],
    for_all(3000, fun() ->
        {Module, Name, Arity} = one_of(All),
        Arguments = [argument() || _ <- lists:seq(1, Arity)],
        {Module, Name, Arguments, outcome(Module, Name, Arguments)}
    end).

outcome(Module, Name, Arguments) ->
    try apply(Module, Name, Arguments) of
        {ok, {re_pattern, _, _, _, _}} -> compiled;
        Value -> Value
    catch error:Reason:Stack ->
        [{_, Raiser, _, Details} | _] = Stack,
        {Reason, Raiser, [erlang:phash2(attempt(fun() -> Formatter:format_error(Reason, Stack) end))
                          || {error_info, #{module := Formatter}} <- Details]}
    end.
