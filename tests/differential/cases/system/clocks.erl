%% Calendar conversions, time units, and the agreement of the clocks with each other.
-module(clocks).
-export([main/0]).
-include("../calls.hrl").

main() ->
    Seconds = [0, -1, 951782400, 4107542399, -62135596800, 1 bsl 40, 1.0, 1 bsl 70],
    Times = [
        {{1970, 1, 1}, {0, 0, 0}}, {{2024, 2, 29}, {23, 59, 59}}, {{2023, 2, 29}, {0, 0, 0}},
        {{2100, 7, 1}, {12, 0, 0}}, {{1960, 6, 1}, {1, 2, 3}}, {{1900, 1, 1}, {0, 0, 0}},
        {{2000, 13, 1}, {0, 0, 0}}, {{2000, 1, 0}, {0, 0, 0}}, {{2000, 1, 1}, {24, 0, 0}},
        {{2000, 1, 1}, {0, 0, 60}}, {2000, 1, 1}
    ],
    Conversions = [universaltime_to_posixtime, universaltime_to_localtime, localtime_to_universaltime],
    calls(erlang, [{posixtime_to_universaltime, [Second]} || Second <- Seconds]),
    calls(erlang, [{Conversion, [Time]} || Conversion <- Conversions, Time <- Times]),
    calls(erlang, [{Clock, [Unit]} || Clock <- [monotonic_time, system_time, time_offset], Unit <- [hour, 0]]),
    calls(erlang, [{convert_time_unit, [1, second, native]}, {localtime_to_universaltime, [hd(Times), x]}]),
    call(os, system_time, [hour]),
    {Mega, Second, _} = erlang:timestamp(),
    Readings = [
        Mega * 1000000 + Second, os:system_time(second), erlang:system_time(10) div 10,
        (erlang:monotonic_time(millisecond) + erlang:time_offset(millisecond)) div 1000,
        erlang:universaltime_to_posixtime(erlang:universaltime()),
        erlang:universaltime_to_posixtime(erlang:localtime_to_universaltime(erlang:localtime()))
    ],
    Nows = [apply(erlang, now, []) || _ <- lists:seq(1, 100)],
    io:format("~w~n", [{lists:max(Readings) - lists:min(Readings) < 3700, Nows =:= lists:usort(Nows)}]).
