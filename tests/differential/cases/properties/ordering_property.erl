%% The order and equality of terms, and what is built on them.
-module(ordering_property).
-include("generators.hrl").

main() ->
    for_all(600, fun pairs/0),
    for_all(100, fun collections/0).

pairs() ->
    A = term(3),
    B = one_of([term(3), similar(A), similar(A)]),
    {A, B, [A < B, A > B, A == B, A =:= B, erts_internal:cmp_term(A, B) < 0, is_map_key(A, #{B => 1})]}.

%% A term that differs little, or only in the types of its numbers.
similar(Integer) when is_integer(Integer) -> one_of([Integer, float(Integer), Integer + 1]);
similar(Float) when is_float(Float) -> one_of([Float, trunc(Float)]);
similar(<<Bits/bits>>) -> one_of([<<0:0, Bits/bits>>, <<Bits/bits, 0:1>>]);
similar([Head | Tail]) -> [similar(Head) | similar(Tail)];
similar(Tuple) when is_tuple(Tuple) -> list_to_tuple(similar(tuple_to_list(Tuple)));
similar(Map) when is_map(Map) -> maps:from_list(similar(maps:to_list(Map)));
similar(Term) -> Term.

collections() ->
    Terms = up_to(45, fun() -> term(1) end),
    Others = similar(Terms),
    [Map, OtherMap] = [maps:from_keys(Keys, 0) || Keys <- [Terms, Others]],
    {lists:sort(Terms), lists:usort(Terms ++ Others), Terms -- Others,
     Map < OtherMap, Map == OtherMap, map_size(maps:merge(Map, OtherMap)),
     [lists:keymember(Key, 1, [{Term} || Term <- Terms]) || Key <- Others]}.
