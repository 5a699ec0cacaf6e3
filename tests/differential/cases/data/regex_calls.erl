%% The options of re, the rarer parts of PCRE's syntax, and its errors.
-module(regex_calls).
-export([main/0]).
-include("../calls.hrl").

main() ->
    syntax(), errors(), options().

syntax() ->
    calls(re, [{run, [Subject, Pattern]} || {Pattern, Subject} <- [
        {"\\((?:[^()]++|(?R))*\\)", "x(a(b)(c(d)))"}, {"^((.)(?1)\\2|.?)$", "abcba"}, {"^((.)(?1)\\2|.?)$", "ababa"},
        {"(?(DEFINE)(?<byte>\\d{1,3}))^(?&byte)(\\.(?P>byte)){3}$", "1.22.3.4"}, {"(a)(?-1)(?+1)(b)\\g<1>\\g'-1'", "aabbab"},
        {"(?<n>a)\\k<n>\\k'n'\\k{n}(?P=n)\\g{n}\\g1\\g{-1}", "aaaaaaaa"}, {"(?J)(?:(?<n>a)|(?<n>b))\\k<n>", "bb"},
        {"(?<n>a)?(?(<n>)b|c)(?('n')d)(?(n)e)", "abde"}, {"(a(?(R1)b|c(?1)))", "acab"}, {"a(?(R)b|(?R))", "aab"},
        {"(a){0}(?1)", "a"}, {"(?<=(?1))(b)", "bb"}, {"a\\Kb", "ab"}, {"\\R+", "a\r\n\v\x85"}, {"a$", "a\n"}, {"\\C\\Q*\\E+", "a**"},
        {"[[:<:]]b.[[:>:]]", "abc bcd be"}, {"\\cA\\e\\0\\07\\101\\o{101}\\x41\\x{41}\\8", [1, 27, 0, 7 | "AAAA8"]}, {"[]\\b-]+", "]\b-"},
        {"(?x) a + # comment\n [ ]", "aa "}, {"a(?#c)+(?C1)", "aa"}, {"(a(?i)b|c)d", "Cd"}, {"a{,2}x{", "a{,2}x{"}, {"\\w+", "café"},
        {"(a(*ACCEPT)b)c", "ac"}, {"(?=a(*ACCEPT)b)a", "ac"}, {"a+(*COMMIT)b", "aacaab"}, {"(*COMMIT)abc", "xabc"}, {"a+(*PRUNE)b", "aacaab"},
        {"aaa(*SKIP)b|a+c", "aaaac"}, {"\"[^\"]*\"(*SKIP)(*F)|\\w+", "\"a\" b"}, {"a(*:m)a+(*SKIP:m)b|ac", "aaac"},
        {"(?:a+(*THEN)ab|a)c?", "aab"}, {"(?!a(*COMMIT)b)a", "ac"}, {"(*UTF8)^.$", <<"é"/utf8>>}, {"(*CR)a.b", "a\nb"},
        {"(*BSR_ANYCRLF)\\R", "\v\n"}, {"(*UCP)(*UTF)\\w", <<"λ"/utf8>>}, {"(a*)*b", "aab"}, {"(a|)+?b", "aab"}, {[$a, 0, $b], "a"}
    ]]),
    calls(re, [{run, [Subject, Pattern, [unicode, caseless]]} || {Pattern, Subject} <- [
        {"σ+", "Σσς"}, {"[ς]+", "Σσς"}, {"k", [16#212A]}, {"i", "İıI"}, {"(é)\\1", "éÉ"}, {"[а-я]+", "Да"}, {"\\p{Lu}", "aB"},
        {"\\X", [$e, 16#301, $a]}, {"\\X", [16#1100, 16#1161, 16#11A8, $a]}, {"\\p{Han}\\p{^L&}\\p{Xan}", "漢字1"}
    ]]),
    Long = binary:copy(<<"ab">>, 2000),
    io:format("~w~n", [[re:run(Long, "^(?:a|b)*$"), re:run(["(" || _ <- lists:seq(1, 99)] ++ [")" || _ <- lists:seq(1, 99)], "\\((?R)?\\)")]]).

%% PCRE2 accepts a few of these, and what a compiled pattern holds in its last element is opaque.
errors() ->
    Compile = fun(Pattern) ->
        case catch re:compile(Pattern) of
            {ok, Compiled} -> io:format("compile ~0p -> ~w~n", [Pattern, erlang:delete_element(5, Compiled)]);
            _ -> call(re, compile, [Pattern])
        end
    end,
    [Compile(Pattern) || Pattern <- [
        "\\", "\\c", "a{2,1}", "a{99999}", "[a", "[z-a]", "[a-\\d]", "*", "(?z)", "[:alpha:]", "(a", "\\1", ")", "(?#", "(?<=a+)",
        "(?(1a)b)", "(?(1)a|b|c)()", "(?(?a))", "(?Rx", "[[:foo:]]", "[[.a.]]", "\\x{100}", "(?(0)a)", "\\L", "(?Px", "(?<a",
        "(?<a>)(?<a>)", "\\p", "\\p{Foo}", "\\400", "(?(DEFINE)a|b)", "\\g", "\\g0", "(*FOO)", "(?&)", "(?+a)", "\\k", "[\\N]",
        "(?<1a>)", "\\o1", "\\x{g}", "(?R)", "\\k<a>", "(?<>a)", "(?i)*", "(?<=\\1)(a)", "(?2)", "(?(2)a)", "(?X)\\j",
        "(?|(?<a>)|(?<b>))", "(*ACCEPT:a)", "(*MARK)", "(?C256)", "(?:(?:ab){1000}){1000}", a
    ]].

options() ->
    Captures = [all, all_but_first, first, none, all_names, [], [2, 9, z, "z", <<"y">>, none], [-1], [1.0], other],
    calls(re, [{run, ["xa", "(?<z>b)?(?<y>a)(c)?", [{capture, Which, Form} | Global]]}
               || Which <- Captures, {Form, Global} <- [{index, []}, {binary, []}, {list, [global]}]]),
    calls(re, [{run, Arguments} || Arguments <- [
        ["a", "("], ["a", "(", [report_errors]], ["a", "a", [other]], ["a", "a", [{offset, -1}]], ["aa", "\\Ga", [{offset, 1}]],
        [a, "a"], [<<255>>, <<"a">>, [unicode]], [<<"é"/utf8>>, <<"a">>, [unicode, {offset, 1}]], ["λx", "λ", [unicode, {capture, all, list}]],
        ["b\na", "a", [firstline]], ["ab", "(a)(?<n>b)", [no_auto_capture]], ["a b", "a\\ b #", [extended]], ["a", "(*UTF)a", [never_utf, report_errors]],
        ["a\r\nb", "", [global, {newline, crlf}]], ["b", "(?<n>a)|(?<n>b)", [dupnames, {capture, [n]}]], ["xa", "(*COMMIT)a", [no_start_optimize]],
        ["\v", "\\R", [bsr_anycrlf]], [lists:duplicate(30, $a) ++ "b", "^(a+)+$", [{match_limit, 1000}, report_errors]],
        [lists:duplicate(30, $a), "^(a|b)*$", [{match_limit_recursion, 5}, report_errors]]
    ]]),
    {ok, Compiled} = re:compile("(?<b>.)(?<a>$)", [multiline]),
    Stored = binary_to_term(term_to_binary(Compiled)),
    Run = fun(Subject, Options) -> try re:run(Subject, Stored, Options) catch error:Reason -> Reason end end,
    io:format("~0p~n", [[erlang:delete_element(5, Stored), re:inspect(Stored, namelist), Run("a\rb", [{newline, cr}]),
                         Run("a\nb", [{newline, lf}, bsr_unicode]), Run("a", [bsr_anycrlf]), Run("a", [caseless])]]),
    calls(re, [
        {compile, ["a", [global]]}, {compile, [<<255>>, [unicode]]}, {inspect, [a, namelist]},
        {split, ["a,b;;", "([,;])", [trim, {return, list}]]}, {replace, ["aéb", "(é)|b", "<&\\1>", [global, unicode, {return, list}]]}
    ]).
