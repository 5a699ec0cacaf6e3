%% Random scraps of regex syntax: what they match, or the error and its offset.
-module(regex_errors_property).
-include("generators.hrl").

main() ->
    for_all(1500, fun syntax/0).

syntax() ->
    Pieces = ["(", "(", ")", ")", ")", "[", "]", "]", "^", "-", "a", "b", "1", "0", "9", "|", "*", "+", "?", "{", "}", ",", "{2}",
              "(?", "(?:", "(?<n>", "(?=", "(?<=", "(?#", "(?x)", "#", " ", "\\", "\\Q", "\\E", "\\d", "\\x", "\\1", "[:alpha:]"],
    Source = lists:append(up_to(7, fun() -> one_of(Pieces) end)),
    case re:compile(Source) of
        {ok, Regex} -> {list_to_atom(Source), re:run("ab1-a{2},] #\x01aa09", Regex)};
        {error, {Message, Offset}} -> {list_to_atom(Source), list_to_atom(Message), Offset}
    end.
