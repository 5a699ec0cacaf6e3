// The packages of the tests' repository.

import { mixPackage } from "./hex.ts";
import type { TestRelease } from "./hex.ts";

/** Has a protocol, docs, a setting that is read while compiling, and a file in priv. */
export function shapes(version: string): TestRelease {
  return mixPackage("shapes", version, {
    code: `
  @moduledoc "Shapes and their areas."
  @unit Application.compile_env(:shapes, :unit, "cm")
  @doc "The unit of length."
  def unit, do: @unit
  def motto, do: File.read!(Application.app_dir(:shapes, "priv/motto.txt"))
  @beside Path.expand("../priv/motto.txt", __DIR__)
  def motto_beside_source, do: File.read!(@beside)
  def fail!, do: raise("on purpose")`,
    files: {
      "lib/shapes/area.ex": "defprotocol Shapes.Area do\n  def of(shape)\nend\n",
      "priv/motto.txt": "round",
    },
  });
}

/** A rebar3 package with a lexer, a parser, a header, a compiler option and an application. */
export const sums: TestRelease = {
  name: "sums",
  version: "0.3.0",
  files: {
    "rebar.config": `{erl_opts, [warnings_as_errors, {d, 'START', 100}, {platform_define, "^[2-9]", 'MODERN'}]}.`,
    "include/sums.hrl": "-define(NAME, sums_server).\n",
    "src/sums.app.src": `{application, sums, [{vsn, git}, {mod, {sums, []}}, {env, [{base, 10}]},
      {applications, [kernel, stdlib]}]}.`,
    "src/sums_lexer.xrl": `Definitions.
Rules.
[0-9]+ : {token, {number, TokenLine, list_to_integer(TokenChars)}}.
\\+ : {token, {'+', TokenLine}}.
Erlang code.
`,
    "src/sums_parser.yrl": `Nonterminals sum.
Terminals number '+'.
Rootsymbol sum.
sum -> number : element(3, '$1').
sum -> number '+' sum : element(3, '$1') + '$3'.
`,
    "src/sums.erl": `-module(sums).
-include_lib("sums/include/sums.hrl").
-export([start/2, stop/1, total/1]).
start(_, _) -> Pid = spawn_link(fun() -> receive stop -> ok end end), register(?NAME, Pid), {ok, Pid}.
stop(Unused) -> ok.
-ifdef(MODERN).
total(Text) ->
    {ok, Tokens, _} = sums_lexer:string(Text),
    {ok, Total} = sums_parser:parse(Tokens),
    ?START + Total.
-endif.
`,
  },
};

/** A rebar3 package that compiles only in the order, and with the profile, that it asks for. */
export const ordered: TestRelease = {
  name: "ordered",
  version: "1.0.0",
  files: {
    "rebar.config": `{erl_first_files, ["src/z_helper.erl", "src/y_transform.erl"]}.
{erl_opts, [{parse_transform, y_transform}, {d, 'PROFILE', default}, {d, 'KEPT', kept}]}.
{yrl_opts, [verbose, warnings_as_errors]}.
{xrl_opts, [{includefile, "lexer.hrl"}]}.
{profiles, [{prod, [{erl_opts, [{d, 'PROFILE', prod}]}]}, {test, [{erl_opts, [{d, 'KEPT', no}]}]}]}.`,
    "lexer.hrl": "##module\n-export([own/0]).\nown() -> template.\n",
    "src/ordered.app.src": `{application, ordered, [{vsn, "1.0.0"}]}.`,
    "src/a_lexer.xrl": "Definitions.\nRules.\na : skip_token.\nErlang code.\n",
    "src/a_user.erl": "-module(a_user).\nmacros() -> {?PROFILE, ?KEPT}.\n",
    "src/y_transform.erl": `-module(y_transform).
-export([parse_transform/2]).
parse_transform([File, Module | Rest], _) -> [File, Module, z_helper:export_all() | Rest].
`,
    "src/z_helper.erl": `-module(z_helper).
-export([export_all/0]).
export_all() -> {attribute, 1, compile, [export_all, nowarn_export_all]}.
`,
  },
};

/** Uses its dependencies while it compiles, one of which is our Kino and one optional. */
export const report = mixPackage("report", "2.0.0", {
  dependencies: [
    { package: "sums", requirement: "~> 0.3" },
    { package: "kino", requirement: "~> 0.14" },
    { package: "shapes", requirement: "~> 1.0", optional: true },
    { package: "unused", requirement: "~> 1.0", optional: true },
  ],
  code: `
  def total, do: unquote(:sums.total(~c"1+2"))
  def shapes?, do: unquote(Code.ensure_loaded?(Shapes))
  def heading, do: Kino.Markdown.new("# Report")`,
  files: { "src/report_text.erl": "-module(report_text).\n-export([f/0]).\nf() -> erlang.\n" },
});

/** The quickest to compile. */
export function tiny(name: string, version = "1.0.0"): TestRelease {
  return {
    name,
    version,
    files: {
      [`src/${name}.app.src`]: `{application, ${name}, [{vsn, "${version}"}]}.`,
      [`src/${name}.erl`]: `-module(${name}).\n-export([version/0]).\nversion() -> <<"${version}">>.\n`,
    },
  };
}

/** Its compiling never ends. */
export const endless = mixPackage("endless", "1.0.0", { code: "Process.sleep(:infinity)" });
