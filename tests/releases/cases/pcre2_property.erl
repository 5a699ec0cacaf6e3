%% Random scraps of PCRE2's syntax, look-arounds and graphemes: what they match, or the error and its offset.
-module(pcre2_property).
-include("../../differential/cases/properties/generators.hrl").

main() ->
    for_all(3000, fun syntax/0),
    for_all(1000, fun set_expression/0),
    for_all(600, fun looking/0),
    for_all(600, fun graphemes/0).

outcome(Source, Options, Subjects) ->
    Shown = binary_to_atom(unicode:characters_to_binary(Source)),
    case re:compile(unicode:characters_to_binary(Source), Options) of
        {ok, Regex} -> {Shown, Options, [re:run(Subject, Regex) || Subject <- Subjects]};
        {error, {Message, Offset}} -> {Shown, Options, list_to_atom(Message), Offset}
    end.

syntax() ->
    Pieces = string:lexemes(
        "( ( ) ) ) ) ) [ ] ] ^ - a b n é 1 0 | * + ? { } } , > ' : = {2} {,2} (? (?: (?<n> (?< (?P (?& (?= (?<= (?<! (?* (?<* "
        "(?| (?# (?C (?( (?(1) (?(R (?^ (?n) (?x) (?xx) (?i (?J) (* (*pla: (*nlb: (*atomic: (*F (*ACCEPT) (*: # \\ \\Q \\E \\d "
        "\\x \\x{ \\o{ \\N \\N{U+ \\c \\1 \\g \\g{ \\g< \\k< \\k{ \\p \\p{ \\K \\R [:alpha:] L",
        " "
    ),
    Source = lists:append(up_to(6, fun() -> one_of([" " | Pieces]) end)),
    outcome(Source, one_of([[], [unicode]]), [<<"ab1-a{2},] #né\r\naa0"/utf8>>]).

set_expression() ->
    Operand = fun() -> one_of(["[ab]", "[^b-d]", "[a c]", "[:digit:]", "\\w", "\\x61", "\\p{Lu}", "!\\d", "![é]"]) end,
    Operator = fun() -> one_of(["&", "+", "|", "-", "^", " & "]) end,
    Chain = fun(Part) -> [Part() | up_to(2, fun() -> [Operator(), Part()] end)] end,
    Nested = fun() -> any_of([Operand, Operand, fun() -> [one_of(["(", "!("]), Chain(Operand), ")"] end]) end,
    Damage = fun() -> one_of(["", "", "", "", "", "", "", "", "(", ")", "[", "]", "!", "+", "a", "\\"]) end,
    Source = ["(?[", Damage(), Chain(Nested), Damage(), "])"],
    outcome(Source, [unicode | one_of([[], [caseless], [ucp]])], [[C] || C <- "abcA1 éÉΣ"]).

looking() ->
    Item = fun() ->
        [one_of(["a", "b", ".", "(a)", "(a|ab)", "(?:b|)", "\\R", "\\1", "(?1)", "(?>a?)", "(?=a)", "(?<!b{1,2})"]),
         one_of(["", "", "", "", "?", "??", "?+", "{2}", "{1,3}", "{0,2}?"])]
    end,
    Open = one_of(["(?<=", "(?<=", "(?<!", "(*plb:", "(*naplb:", "(*napla:", "(*nla:", "(*atomic:"]),
    Branches = lists:join("|", [up_to(3, Item) || _ <- lists:seq(1, between(1, 2))]),
    %% PCRE2 would make a repeat possessive as if no dot could match what \R does.
    Source = ["(*NO_AUTO_POSSESS)(a|bb)?", Open, Branches, ")", up_to(2, Item)],
    outcome(Source, [], [up_to(7, fun() -> one_of("aaabb\r\n") end) || _ <- lists:seq(1, 4)]).

graphemes() ->
    Characters = [$a, $\r, $\n, 16#A9, 16#301, 16#600, 16#903, 16#915, 16#94D, 16#E33, 16#102B, 16#1100, 16#1161, 16#11A8,
                  16#AC00, 16#AC01, 16#200B, 16#200C, 16#200D, 16#200D, 16#FE0F, 16#1F1E6, 16#1F1EA, 16#1F3FB, 16#1F468,
                  16#1F469, 16#E0061],
    Text = up_to(8, fun() -> one_of(Characters) end),
    {Text, re:run(Text, "\\X", [unicode, global])}.
