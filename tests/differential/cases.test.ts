// npm run differential -- [WORD…]: the cases whose path contains one of the words, or all.
// ENGINE names another command to compare with the native BEAM, in place of `beampad exec`.

import assert from "node:assert/strict";
import { test } from "node:test";
import { beampad } from "../support/process.ts";
import { findCases, runCases } from "./harness.ts";

const cases = findCases(process.argv.slice(2));
assert.notEqual(cases.length, 0, "no case matches");

const [expected, actual] = await Promise.all([
  runCases(["elixir", "--erl", "+S 1"], cases),
  runCases(process.env.ENGINE?.split(" ") ?? [...beampad, "exec"], cases),
]);

for (const path of cases) {
  test(`${path} prints what it does on the native BEAM`, () => {
    const [native, ours] = [expected.get(path)!, actual.get(path)!];
    assert.ok(native.outcome === "ok", `on the native BEAM: ${native.outcome}`);
    assert.ok(native.stdout !== "", "the case prints nothing, so it proves nothing");

    const [nativeLines, ourLines] = [native.stdout.split("\n"), ours.stdout.split("\n")];
    const report = ours.outcome === "ok" ? [] : [ours.outcome];
    for (let line = 0; line < Math.max(nativeLines.length, ourLines.length); line++) {
      if (nativeLines[line] === ourLines[line] || report.length >= 10) continue;
      report.push(
        `line ${line + 1}\n  native:  ${nativeLines[line]}\n  beampad: ${ourLines[line]}`,
      );
    }
    assert.ok(report.length === 0, report.join("\n"));
  });
}
