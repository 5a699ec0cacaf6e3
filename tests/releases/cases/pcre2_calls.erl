%% What PCRE2 has that PCRE 8 has not: syntax, options, properties and errors.
-module(pcre2_calls).
-export([main/0]).
-include("../../differential/cases/calls.hrl").

main() ->
    looks(), groups(), options(), properties(), errors(), encodings().

runs(Options, Rows) ->
    calls(re, [{run, [Subject, Pattern, Options]} || {Pattern, Subjects} <- Rows, Subject <- Subjects]).

looks() ->
    runs([], [
        {"(?<=(a{1,3}))b", ["aaaab", "ab", "b"]}, {"(?<=(a)|(aa))b", ["aab"]}, {"(?<!ab?)c", ["abc", "ac", "bc"]},
        {"(?<=a{1,2}+)a", ["aaa"]}, {"(a|bb)(?<=\\1)", ["bb"]}, {"(?<=a(*ACCEPT)b+)", ["ab"]}, {"(?<=(?(1)a|bb)c)()", ["bbc"]},
        {"(*pla:a)(*nla:ab).(*plb:a)(*nlb:ba)", ["ab", "baac"]}, {"(*positive_lookbehind:a)(*atomic:b+)b?", ["abb"]},
        {"(*napla:(a+))\\1ab", ["aaab"]}, {"(?*(a+))\\1ab", ["aaab"]}, {"(?<*(.{1,2}))\\1", ["abb"]},
        {"(?=(\\1?a)){2,}", ["aaaa"]}, {"(?=a(*THEN)b)|a", ["ac"]}, {"(?(?!(a))b|a)", ["a"]}, {"(?(?C\"x\")(*pla:a)a|b)", ["b"]}
    ]).

groups() ->
    runs([report_errors], [
        {"((?1)|a)", ["a"]}, {"(a|(?1)b)", ["c", "ab"]}, {"(?1(2,<n>))((a)(?<n>b)){0}", ["ab"]}, {"(a)\\g{ -1 }\\g+1?(b)", ["aab"]},
        {"(?<R>a)?(?(R)b|c)", ["ab"]}, {"(*ACCEPT:m)??a(*COMMIT:m)", ["a"]}, {"a+(?#c)?", ["aa"]}, {"[\\g\\k]+", ["gk"]},
        {"(?[ [a-f] - ([b] + [:digit:]) & !\\x64 ])+", ["bacde"]}
    ]),
    runs([unicode, {capture, all_names, list}], [{"(?<été>.)\\k<été>\\N{U+3bb}\\x{ 41 }", ["aaλA"]}]).

options() ->
    runs([], [
        {"(?n)(a)(?<n>b)", ["ab"]}, {"(?i)a(?^)b(?^i:c)", ["AbC", "ABC"]}, {"(?xx)[a b]+", ["a b"]}, {"(?xx)(?x)[a b]+", ["a b"]},
        {"(*NOTEMPTY)a*", ["ba"]}, {"(*NOTEMPTY_ATSTART)a*", ["bb"]}, {"(*NUL)(*NO_JIT)(*LIMIT_DEPTH=99)a.b", ["a\nb", "a\0b"]}
    ]),
    runs([multiline, {newline, nul}], [{"a$", ["a\0b", "a\nb"]}]),
    runs([unicode, extended], [{[$a, 16#85, 16#200E, 16#2028, $b], ["ab"]}]),
    runs([unicode, caseless], [{Pattern, [[$k, 16#212A, 16#17F]]} || Pattern <- ["[k-s]+", "(?r)[k-s]+", "(k)(?r)\\1", "(*CASELESS_RESTRICT)s"]]),
    Classes = ["\\d", "\\s", "\\w", "\\b.", "[[:alpha:]]", "[[:digit:]]", "[[:xdigit:]]"],
    runs([unicode, ucp], [
        {"(?" ++ Option ++ ")" ++ Class, [[16#E9, 16#663, 16#2003, 16#FF21, $\s, $a, $1]]}
     || Option <- ["", "a", "aD", "aS", "aW", "aP", "aT", "a-aP"], Class <- Classes
    ]),
    call(re, run, [<<255, "a">>, <<"a">>, [unicode, {offset, 1}]]).

properties() ->
    Names = [
        "Greek", "sc=Greek", "scx:Grek", "Script_Extensions = latin", "Han", "sc=Han", "Common", "Inherited", "old-italic",
        " ^ l u", "Lc", "xan", "any", "ASCII", "AHex", "White_Space", "Emoji", "EPres",
        "Emoji_Modifier", "Extended_Pictographic", "RI"
    ],
    Text = "aG1 é·λ漢、" ++ [16#342, 16#A9, 16#2160, 16#10300, 16#1F1E6, 16#1F3FB, 16#1F44D, 16#1F600],
    [io:format("~s ~w~n", [Name, re:run(Text, ["\\p{", Name, "}"], [unicode, global, {capture, all, list}])]) || Name <- Names].

errors() ->
    Patterns = string:lexemes(
        "x(?<=a{1,256}) (?<=a{65535}a) (*UTF)(?<=\\C) x(*plb:a+) (?<=\\2)() (?<=(?R)) (?|(a)|(b))(?<=\\1) (?=a\\K) (?^-i) "
        "(?-i-s) (?X) \\N{U+41} \\F \\x \\j [\\B] [\\d-a] [a-[:foo:]] \\p{sc=L} \\p{L!} \\g{1 \\g{-1} \\99999 (?+0) (*foo:a) "
        "(*pla) (?(*napla:a)) (?(<a>b) x(?(1)a|b|c)() (?Ca) (?C\"a (?1(a)) (?[[a][b]]) (?[[a]+]) (*LIMIT_MATCH=)",
        " "
    ),
    Long = [["(?<", lists:duplicate(129, $a), ">)"], ["(*:", lists:duplicate(256, $a), ")"]],
    calls(re, [{compile, [Pattern]} || Pattern <- Patterns ++ Long]).

encodings() ->
    Sources = [
        [128], [254], [195], [240, 144], [252], [195, 1], [240, 144, 128, 1], [192, 128], [224, 128, 128], [237, 160, 128],
        [244, 144, 128, 128], [248, 128, 128, 128, 128], [248, 136, 128, 128, 128], [252, 132, 128, 128, 128, 128]
    ],
    calls(re, [{compile, [list_to_binary([$a | Source]), [unicode]]} || Source <- Sources]).
