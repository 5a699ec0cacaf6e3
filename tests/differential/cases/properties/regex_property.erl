%% Generated patterns on generated subjects, after those whose meaning changed with PCRE2.
-module(regex_property).
-include("generators.hrl").

main() ->
    Changed = [{"^((.)(?1)\\2|.?)$", "ababa"}, {"a{,2}b{ 1, 2 }", "abb a{,2}b{ 1, 2 }"}, {[$a, 0, $b], "a"}, {"(?i)\\p{Lu}", "aB"}],
    [io:format("~w~n", [re:run(Subject, Pattern)]) || {Pattern, Subject} <- Changed],
    for_all(1200, fun matching/0).

single() ->
    one_of(["a", "a", "b", "b", "c", "A", "é", "σ", "ab", ".", ".", "\\n", " ", "\\d", "\\w", "\\W", "\\s", "\\S", "\\h", "\\v",
            "[ab]", "[^a]", "[a-cé]", "[^\\d\\n]", "[[:upper:]]", "[[:^alpha:]1]", "\\pL", "\\p{Greek}", "\\PN", "\\X", "\\N"]).

anchor() -> one_of(["^", "$", "\\b", "\\B", "\\A", "\\z", "\\Z", "\\G", "(?i)", "(?-i)", "(?s)", "(?m)"]).

quantified(Atom) ->
    Count = one_of(["", "", "", "*", "+", "?", "{2}", "{1,2}", "{0,2}", "{2,}"]),
    [Atom, Count, one_of(["", "", "" | [Greed || Count =/= "", Greed <- ["?", "+"]]])].

item(0) -> any_of([fun anchor/0 | lists:duplicate(5, fun() -> quantified(single()) end)]);
item(Depth) ->
    Inner = fun() -> pattern(Depth - 1) end,
    any_of([
        fun() -> item(0) end,
        fun() -> item(0) end,
        fun() -> quantified([one_of(["(", "(", "(?:", "(?>", "(?i:", "(?|"]), Inner(), ")"]) end,
        fun() -> [one_of(["(?=", "(?!"]), Inner(), ")"] end,
        fun() -> [one_of(["(?<=", "(?<!"]), one_of(["a", "ab|.", "\\w\\b", "^", "(b)"]), ")"] end,
        %% After a negative condition PCRE reports unset groups as empty, which is not imitated.
        fun() -> [one_of(["(?(1)", "(?(?=a)", "(?(?<=b)"]), item(Depth - 1), "|", item(Depth - 1), ")"] end,
        fun() -> quantified(one_of(["\\1", "(?1)"])) end
    ]).

pattern(Depth) ->
    Branch = fun() -> up_to(3, fun() -> item(Depth) end) end,
    lists:join("|", [Branch() | up_to(one_of([0, 1, 2]), Branch)]).

options() ->
    Some = fun(Options) -> [Option || Option <- Options, rand:uniform(8) =:= 1] end,
    {one_of([[], [unicode], [unicode, ucp]]) ++
         Some([caseless, dotall, multiline, dollar_endonly, ungreedy, {newline, one_of([cr, crlf, anycrlf, any])}]),
     Some([global, global, anchored, notbol, noteol, notempty, notempty_atstart])}.

matching() ->
    Source = unicode:characters_to_binary(["(", one_of(["a", "[ab]", "b+"]), ")", one_of(["", "?", "?"]), pattern(2)]),
    {CompileOptions, RunOptions} = options(),
    {ok, Regex} = re:compile(Source, CompileOptions),
    Subject = fun() -> unicode:characters_to_binary(up_to(8, fun() -> one_of("aaaabbbcA1 \n\réÉΣ") end)) end,
    Subjects = [Subject() || _ <- lists:seq(1, 4)],
    {[list_to_atom(Part) || Part <- parts(binary_to_list(Source))], CompileOptions, RunOptions,
     [{binary_to_atom(Text), attempt(fun() -> re:run(Text, Regex, RunOptions) end)} || Text <- Subjects]}.

%% Atoms print as text under ~w, but hold only so much.
parts(Text) when length(Text) =< 255 -> [Text];
parts(Text) -> [lists:sublist(Text, 255) | parts(lists:nthtail(255, Text))].
