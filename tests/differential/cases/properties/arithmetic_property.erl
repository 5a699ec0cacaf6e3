%% Operators and conversions on integers and floats around the edges of small integers and of limbs.
-module(arithmetic_property).
-include("generators.hrl").

main() ->
    for_all(600, fun operators/0),
    for_all(200, fun shifts/0),
    for_all(300, fun conversions/0).

on(Names, Arguments) ->
    {Arguments, [attempt(fun() -> apply(erlang, Name, Arguments) end) || Name <- Names]}.

operators() ->
    on(['+', '-', '*', '/', 'div', 'rem', 'band', 'bor', 'bxor', '<', '==', '=:='], [number(), number()]).

shifts() ->
    on(['bsl', 'bsr'], [integer(), one_of([between(-140, 140), 59, 60, 64, -64])]).

conversions() ->
    {Integer, Base, Float} = {integer(), between(2, 36), float()},
    Digits = integer_to_list(Integer, Base),
    Formats = [[], [short], [{decimals, between(0, 25)}], [{decimals, between(1, 6)}, compact], [{scientific, between(0, 20)}]],
    Texts = [attempt(fun() -> float_to_binary(Float, Format) end) || Format <- Formats],
    {on(['-', 'bnot', abs, float, round, trunc, floor, ceil], [number()]),
     Digits, list_to_integer(string:lowercase(Digits), Base), Texts, binary_to_float(hd(Texts))}.
