defmodule Beampad.ErlangCellTest do
  use Beampad.Runtime, async: true

  alias Beampad.ErlangCell.Names

  describe "variables" do
    test "are shared with Elixir" do
      elixir("half_total = 2")
      erlang("JSON = HalfTotal * 2, Snake_case = 1.")
      assert elixir("{j_s_o_n, snakeCase}").result == "{4, 1}"
    end

    test "translate without ambiguity" do
      for a <- ~w(a A _ 1), b <- ~w(b B _ 1), c <- ~w(c C _ é), d <- ["", "d", "D"] do
        name = String.to_atom(a <> b <> c <> d)
        assert name |> Names.translate() |> Names.translate() == name
      end
    end

    test "can be edited without a badmatch, but match those above" do
      first = erlang("X = 1.")
      assert erlang("X = 2.", cell: first.cell).result == "2"
      assert erlang("X = 3.").error == "** exception error: no match of right hand side value 3"
    end
  end

  describe "printing" do
    test "values are Erlang terms, and records have field names" do
      erlang("-record(point, {x = 0, y :: integer()}).")

      assert erlang(~s|{"é", <<"b">>, \#{a => 1}, #point{y = 2}}|).result ==
               ~s|{"é",<<"b">>,\#{a => 1},#point{x = 0,y = 2}}|
    end

    test "a huge value is shortened" do
      assert erlang("lists:seq(1, 100000).").result =~ "|...]"

      for wrap <- ["[T]", "{node, T}", "\#{key => T}", "[a | {T}]"] do
        source = "lists:foldl(fun(_, T) -> #{wrap} end, leaf, lists:seq(1, 100000))."
        assert erlang(source).result =~ "..."
      end
    end

    test "exceptions look as they do in the shell" do
      assert erlang("(fun(X) -> X end)().").error =~
               "interpreted function with arity 1 called with no"

      assert erlang("throw(up).").error == "** exception throw: up"

      assert erlang("atom_to_list(1).").error == """
             ** exception error: bad argument
                  in function  atom_to_list/1
                     called as atom_to_list(1)
                     *** argument 1: not an atom\
             """

      assert erlang("f(1) -> a. f(2).").error =~ ~r/no function clause matching\s+f\(2\)/

      assert erlang(~s|error({notsup, <<"sockets">>}).|).error =~
               "not supported in Beampad: sockets"
    end
  end

  describe "diagnostics" do
    test "unfinished input is incomplete" do
      for source <- ["1 +", "case 1 of", "f(X) ->", ~s|"open|, "[1, 2", "-module(m). f() -> "] do
        assert erlang(source).error =~ "incomplete expression", source
      end
    end

    test "of each stage carry line and column" do
      for {source, text} <- [
            {"1,\n  1 + 99#1.", "illegal base"},
            {"1,\n  1 + ).", "syntax error before: ')'"},
            {"1,\n  1 +?NOPE.", "undefined macro 'NOPE'"},
            {"1,\n  1 + Nope.", "variable 'Nope' is unbound"},
            {"f() ->\n  1 + g().", "function g/0 undefined"}
          ] do
        report = erlang(source)
        assert report.error =~ "* 2:7: " <> text
        assert [%{severity: :error, line: 2, column: 7}] = report.markers
      end
    end

    test "warnings are printed and marked" do
      report = erlang("-module(warned). -export([f/1]).\nf(X) -> 1.")
      assert report.printed == "2:3: Warning: variable 'X' is unused\n"
      assert [%{severity: :warning, line: 2, column: 3}] = report.markers
    end
  end

  describe "an expression cell" do
    test "holds several sequences, and needs no last dot" do
      assert erlang("A = 1. B = A + 1.\n-abs(B) % done").result == "-2"
      assert erlang("% nothing").result == "ok"
    end

    test "defines functions for itself and the cells below" do
      erlang("""
      -spec even(integer()) -> boolean().
      even(0) -> true; even(N) when N > 0 -> odd(N - 1).
      odd(0) -> false; odd(N) -> even(N - 1).
      """)

      erlang("evens(L) -> lists:filter(fun even/1, L).")
      erlang("even(_) -> redefined.")
      assert erlang("{evens([1, 2]), even(1), (fun abs/1)(-1)}.").result == "{[2],redefined,1}"
    end

    test "defines macros, which a later cell may replace" do
      erlang("-define(BASE, 2). -define(TIMES(X), (X * ?BASE)).")
      assert erlang("?TIMES(3).").result == "6"
      erlang("-define(BASE, 10).")
      assert erlang("?TIMES(3).").result == "30"
      erlang("-undef(BASE).")
      assert erlang("-ifdef(BASE). yes. -else. no. -endif.").result == "no"
    end

    test "defines records whose defaults use other definitions" do
      erlang("zero() -> 0. -record(inner, {n = zero()}).")
      erlang("-record(outer, {inner = #inner{}}).")
      assert erlang("#outer{}.").result == "#outer{inner = #inner{n = 0}}"
      assert erlang("record_info(fields, outer).").result == "[inner]"
    end

    test "includes OTP's headers, more than once" do
      include =
        ~s|-include_lib("kernel/include/file.hrl"). -include_lib("eunit/include/eunit.hrl").|

      assert erlang(include).status == :ok
      assert erlang(include <> " ?assert(true).").result == "ok"
      assert erlang("(#file_info{size = 1})#file_info.size.").result == "1"
      assert erlang("?assertEqual(1, 1 + 1).").error =~ "{value,2}"
    end

    test "can import functions and make match specifications" do
      erlang("-import(lists, [sum/1]).")
      assert erlang("sum([1, 2]).").result == "3"

      assert erlang("B = 1, ets:fun2ms(fun({A}) -> {A, B} end).").result =~
               "[{{'$1'},[],[{{'$1',{const,1}}}]}]"

      assert %{result: "[2]", printed: ""} = erlang("qlc:e(qlc:q([X + B || X <- [1]])).")
    end

    test "cannot export" do
      assert erlang("-export([f/0]). f() -> 1.").error =~ "-export needs a -module attribute"
    end
  end

  describe "a module cell" do
    test "is known by its -module attribute, wherever that is" do
      source =
        "%% -module(no).\n-define(A, 1).\n-export([f/0]).\n-module(late).\nf() -> {?MODULE, ?A}"

      assert erlang(source).result == "{ok,late}"
      assert erlang(~s|{late:f(), "-module(x)."}.|).result == ~s|{{late,1},"-module(x)."}|
    end

    test "holds one module, no expressions, and each function once" do
      assert erlang("-module(a).\n-module(b).").error ==
               "* 2:2: a cell can define only one module"

      assert erlang("-module(a).\nf() -> 1.\nf().").error =~
               "* 3:1: a module cannot hold expressions"

      assert erlang("-module(a).\nf() -> 1.\nf() -> 2.").error =~ "function f/0 already defined"
      assert erlang("f() -> 1.\nf() -> 2.").error =~ "function f/0 already defined"
    end

    test "includes the notebook's files", %{folder: folder} do
      File.write!(Path.join(folder, "files/own.hrl"), "-define(OWN, 7).\n")
      erlang(~s|-module(includer). -export([f/0]). -include("own.hrl"). f() -> ?OWN.|)
      assert erlang("includer:f().").result == "7"
      assert erlang(~s|-include("lost.hrl").|).error =~ ~s|can't find include file "lost.hrl"|
    end

    test "has its behaviour checked" do
      shape = erlang("-module(shape). -callback area() -> number().")
      report = erlang("-module(square). -behaviour(shape).")
      assert report.printed =~ "undefined callback function area/0"
      assert depends?(report, shape)
    end

    test "runs EUnit tests" do
      erlang(
        ~s|-module(tested). -include_lib("eunit/include/eunit.hrl"). a_test() -> ?assert(true).|
      )

      assert erlang("tested:test().").printed =~ "Test passed"
    end

    test "sees the records, macros and functions above" do
      erlang("-record(r, {a}). -define(A, 1). inc(X) -> X + 1.")
      erlang("-module(sees). -export([f/0]). f() -> #r{a = inc(?A)}.")
      assert erlang("sees:f().").result == "#r{a = 2}"
    end
  end
end
