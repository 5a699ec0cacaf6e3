%% Seeded random values that lean towards the edges of their representations.
%% PROPERTY_SEED and PROPERTY_SCALE in the environment choose other and more values.

-compile([export_all, nowarn_export_all]).

setting(Name) -> list_to_integer(os:getenv(Name, "1")).

%% Prints what the property gives, that many times.
for_all(Rounds, Property) ->
    rand:seed(exsss, {setting("PROPERTY_SEED"), Rounds, 0}),
    [io:format("~w~n", [Property()]) || _ <- lists:seq(1, Rounds * setting("PROPERTY_SCALE"))].

attempt(Fun) ->
    try Fun() catch Class:Reason -> {Class, Reason} end.

between(Low, High) -> Low + rand:uniform(High - Low + 1) - 1.
one_of(Choices) -> lists:nth(rand:uniform(length(Choices)), Choices).
any_of(Generators) -> (one_of(Generators))().
up_to(Most, Generator) -> [Generator() || _ <- lists:seq(1, between(0, Most))].

integer() ->
    Power = 1 bsl one_of([0, 3, 8, 27, 28, 31, 32, 53, 58, 59, 60, 63, 64, 65, 127, 128, 200]),
    one_of([1, -1]) * one_of([Power + between(-2, 2), rand:uniform(Power)]).

float() ->
    any_of([
        fun() -> float(integer()) end,
        fun() -> between(-4000, 4000) / one_of([1, 2, 8, 10, 1000]) end,
        fun() -> one_of([0.0, -1 * 0.0, 5.0e-324, 1.7976931348623157e308, 0.1, 1.0e22, 1.0e23]) end,
        fun() ->
            <<Float/float>> = <<(between(0, 1)):1, (between(0, 2046)):11, (rand:uniform(1 bsl 52)):52>>,
            Float
        end
    ]).

number() -> any_of([fun integer/0, fun integer/0, fun float/0]).

bits() ->
    Size = one_of([0, 1, 7, 8, 9, 24, 88, 96, 104, 512, 515, 520, 800]),
    Offset = one_of([0, 0, 3, 8]),
    <<_:Offset, Bits:Size/bits, _/bits>> = rand:bytes(102),
    Bits.

leaf() ->
    any_of([
        fun number/0,
        fun bits/0,
        fun() -> one_of([0, 1, 1.0, 255, 256, [], {}, #{}, "abc", "abcde", fun lists:sum/1, fun erlang:abs/1]) end,
        fun() -> one_of([a, b, ab, '', true, 'é', 'ÿz', 'λ', list_to_atom(lists:duplicate(200, $λ))]) end
    ]).

%% From OTP 26 on, the order of keys that hold atoms is left open even in a small map.
key(Generator) ->
    case erlang:system_info(otp_release) of
        "25" -> Generator();
        _ -> any_of([fun number/0, fun bits/0, fun() -> {number(), [bits()]} end])
    end.

%% Its maps are small, so that their order is defined.
term(0) -> leaf();
term(Depth) ->
    Inner = fun() -> term(between(0, Depth - 1)) end,
    any_of([
        fun leaf/0,
        fun() -> up_to(4, Inner) end,
        fun() -> up_to(6, fun() -> between(0, 270) end) ++ Inner() end,
        fun() -> list_to_tuple(up_to(3, Inner)) end,
        fun() -> maps:from_list(up_to(3, fun() -> {key(Inner), Inner()} end)) end
    ]).
