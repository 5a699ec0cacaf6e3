%% Every type of packet, whole and cut short.
-module(packet_calls).
-export([main/0]).
-include("../calls.hrl").

main() ->
    Packets = [
        {raw, <<1>>}, {0, <<1>>}, {1, <<1, 2, 3>>}, {2, <<0, 2, 1, 2>>}, {4, <<1:32, 5>>}, {4, <<-1:32>>}, {line, <<"ab\ncd">>},
        {asn1, <<1, 130, 0, 1, 5, 6>>}, {asn1, <<31, 129, 1, 1, 5>>}, {sunrm, <<128, 0, 0, 1, 5, 6>>}, {tpkt, <<3, 0, 0, 5, 1, 2>>},
        {tpkt, <<2, 0, 0, 5>>}, {fcgi, <<1, 1, 0, 1, 0, 1, 2, 0, 9, 0, 0, 7>>}, {cdr, <<"GIOP", 1, 0, 1, 0, 1:32/little, 5, 6>>},
        {ssl_tls, <<22, 3, 1, 0, 1, 5, 6>>}, {ssl_tls, <<128, 4, 1, 3, 1, 5, 6>>}, {httph_bin, <<"a: b\r\n c\r\n\r\n">>}
    ],
    [io:format("~w~n", [[erlang:decode_packet(Type, binary_part(Bytes, 0, Size), Options) || Size <- lists:seq(0, byte_size(Bytes))]])
     || {Type, Bytes} <- Packets, Options <- [[], [{packet_size, 2}], [{line_length, 2}]]],
    FirstLines = ["GET / HTTP/1.1", "GET http://a:80/x HTTP/1.0", "foo HTTPS://a HTTP/1.0", "X a:b HTTP/1.0", "X abc HTTP/1.0",
                  "GET *", "GET http://a:x/x HTTP/1.0", "HTTP/1.1 200 OK go", "HTTP/1.1 200", "HTTP/1.1 x", "", "GET", "GET / FTP"],
    Headers = ["a-bC: x ", "content-LENGTH:  1", "host : x", "", "a b", ": b", "a:", lists:duplicate(60, $a) ++ ": b"],
    calls(erlang, [{decode_packet, [Type, iolist_to_binary([Line, "\r\nx"]), []]}
                   || {Type, Lines} <- [{http, FirstLines}, {http_bin, FirstLines}, {httph, Headers}], Line <- Lines]),
    calls(erlang, [{decode_packet, Arguments} || Arguments <- [
        [line, <<"a,b">>, [{line_delimiter, $,}]], [3, <<>>, []], [raw, a, []], [raw, <<>>, [a]]
    ]]).
