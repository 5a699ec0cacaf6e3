// npm run differential -- [WORD…]: the cases whose path contains one of the words, or all.
// ENGINE names another command to compare with the native BEAM, in place of `beampad exec`.
// MODES names the ways to run our VM, of those below.

import assert from "node:assert/strict";
import { test } from "node:test";
import { beampad } from "../support/process.ts";
import { assertSame, findCases, runCases } from "./harness.ts";

const cases = findCases(process.argv.slice(2));
assert.notEqual(cases.length, 0, "no case matches");

const ours = [...(process.env.ENGINE?.split(" ") ?? [...beampad, "exec"]), "runner.exs"];
const settings: Record<string, string[]> = {
  usual: [],
  interpreted: ["BEAMPAD_COMPILER=off"],
  compiled: ["BEAMPAD_COMPILER=eager"],
  collecting: ["BEAMPAD_COLLECTOR=stress"],
};
const modes = process.env.MODES?.split(" ") ?? Object.keys(settings);

const [expected, ...actual] = await Promise.all([
  runCases(["elixir", "--erl", "+S 1", "runner.exs"], cases),
  ...modes.map((mode) => runCases(["env", ...settings[mode], ...ours], cases)),
]);

for (const path of cases) {
  modes.forEach((mode, index) => {
    test(`${path} prints what it does on the native BEAM (${mode})`, () => {
      assertSame(expected.get(path)!, actual[index].get(path)!);
    });
  });
}
