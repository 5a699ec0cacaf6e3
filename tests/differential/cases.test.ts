// npm run differential -- [WORD…]: the cases whose path contains one of the words, or all.
// ENGINE names another command to compare with the native BEAM, in place of `beampad exec`.

import assert from "node:assert/strict";
import { test } from "node:test";
import { beampad } from "../support/process.ts";
import { assertSame, findCases, runCases } from "./harness.ts";

const cases = findCases(process.argv.slice(2));
assert.notEqual(cases.length, 0, "no case matches");

const [expected, actual] = await Promise.all([
  runCases(["elixir", "--erl", "+S 1", "runner.exs"], cases),
  runCases([...(process.env.ENGINE?.split(" ") ?? [...beampad, "exec"]), "runner.exs"], cases),
]);

for (const path of cases) {
  test(`${path} prints what it does on the native BEAM`, () => {
    assertSame(expected.get(path)!, actual.get(path)!);
  });
}
