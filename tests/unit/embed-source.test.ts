import assert from "node:assert/strict";
import { test } from "node:test";
import { dedent, splitSteps } from "../../www/embed/source.ts";

test("the indentation of the surrounding HTML is removed", () => {
  assert.equal(dedent("\n    if x do\n\n      1\n    end\n  "), "if x do\n\n  1\nend");
  assert.equal(dedent("  \n "), "");
});

test("an iex transcript gives its expressions without the results", () => {
  const transcript =
    "import Bitwise\niex> [1,\n...>  2]\n[1, 2]\n\niex(2)> 1 / 0\n** (ArithmeticError)\n  more";
  assert.deepEqual(splitSteps(transcript, "elixir"), ["import Bitwise", "[1,\n 2]", "1 / 0"]);
});

test("examples inside a module's docs are not a transcript", () => {
  for (const indent of ["", "      "]) {
    const module = `defmodule M do\n  @doc """\n${indent}iex> M.f()\n  """\n  def f, do: 1\nend`;
    assert.deepEqual(splitSteps(module, "elixir"), [module]);
  }
});

test("an Erlang shell transcript gives its expressions without the results", () => {
  const transcript = "1> X = [1,\n   2].\n[1,2]\n2> length(X). % two\n2";
  assert.deepEqual(splitSteps(transcript, "erlang"), ["X = [1,\n   2].", "length(X). % two"]);
});
