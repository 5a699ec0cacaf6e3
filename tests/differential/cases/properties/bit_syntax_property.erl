%% Building and matching segments of every type, at any alignment.
-module(bit_syntax_property).
-include("generators.hrl").

main() ->
    for_all(500, fun building/0),
    for_all(500, fun matching/0),
    for_all(50, fun appending/0).

size() -> one_of([between(0, 70), 8, 16, 32, 59, 60, 64, 128, 131, -1]).

character() -> one_of([0, 16#7F, 16#7FF, 16#D7FF, 16#DFFF, 16#FFFF, 16#10FFFF]) + between(0, 1).

building() ->
    {Pad, Size, N, X, C, B} = {between(0, 9), size(), integer(), number(), character(), bits()},
    {Pad, Size, N, X, C, [attempt(Build) || Build <- [
        fun() -> <<1:Pad, N:Size>> end,
        fun() -> <<1:Pad, N:Size/little, 1:1>> end,
        fun() -> <<N:Size/unit:3, N:16/little, N:64, N:5>> end,
        fun() -> <<1:Pad, X:Size/float>> end,
        fun() -> <<1:Pad, X:32/float-little, X:16/float, X/float-little>> end,
        fun() -> <<1:Pad, C/utf8, C/utf16, C/utf16-little, C/utf32-little>> end,
        fun() -> <<1:Pad, B:Size/bits, "text">> end,
        fun() -> <<1:Pad, B/binary>> end,
        fun() -> <<B:Pad/binary, X>> end
    ]]}.

matching() ->
    {Pad, Size} = {between(0, 9), size()},
    Text = unicode:characters_to_binary([one_of([$a, $é, $€, 16#1F600])], unicode, one_of([utf8, utf16, utf32])),
    Bits = <<0:Pad, (one_of([<<>>, Text, <<-1:11>>]))/bits, (bits())/bits>>,
    {Pad, Size, Bits, [try Match(Bits) catch error:function_clause -> no end || Match <- [
        fun(<<_:Pad, N:Size, Rest/bits>>) -> {N, bit_size(Rest)} end,
        fun(<<_:Pad, N:Size/signed, _/bits>>) -> N end,
        fun(<<_:Pad, N:Size/little, _/bits>>) -> N end,
        fun(<<_:Pad, N:Size/little-signed-unit:2, _/bits>>) -> N end,
        fun(<<_:Pad, A:8, B:16/little, C:32/signed, D:64, E:3, _/bits>>) -> {A, B, C, D, E} end,
        fun(<<_:Pad, X:Size/float, _/bits>>) -> X end,
        fun(<<_:Pad, X:32/float-little, Y:16/float, _/bits>>) -> {X, Y} end,
        fun(<<_:Pad, C/utf8, _/bits>>) -> C end,
        fun(<<_:Pad, C/utf16, _/bits>>) -> C end,
        fun(<<_:Pad, C/utf16-little, _/bits>>) -> C end,
        fun(<<_:Pad, C/utf32, _/bits>>) -> C end,
        fun(<<_:Pad, "é"/utf8, _/bits>>) -> yes end,
        fun(<<_:Pad, Part:Size/binary, _/bits>>) -> Part end,
        fun(<<_:Pad, Rest/binary>>) -> byte_size(Rest) end,
        fun(<<_:Pad, Length:4, Part:Length/bits, _/binary-unit:3>>) -> Part end
    ]]}.

%% Appending to a binary must not show in another that shares its bytes.
appending() ->
    Append = fun(Bits, Made) -> [<<(one_of([hd(Made) | Made]))/bits, Bits/bits>> | Made] end,
    Made = lists:foldl(Append, [<<>>], up_to(20, fun bits/0)),
    {[erlang:phash2(Bits) || Bits <- Made], erlang:phash2(<< <<N:5>> || <<N:3>> <= hd(Made) >>)}.
