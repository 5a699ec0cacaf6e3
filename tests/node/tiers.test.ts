// The differential cases show that both tiers answer alike. These show that each one is in use.

import assert from "node:assert/strict";
import { test } from "node:test";
import { beampad, succeed, temporaryFolder } from "../support/process.ts";

const flavor = "IO.write(:erlang.system_info(:emu_flavor))";
const cwd = temporaryFolder({
  "cold.exs": flavor,
  "hot.exs": `1..500_000 |> Enum.to_list() |> Enum.sum(); ${flavor}`,
});

for (const [behaviour, script, BEAMPAD_COMPILER, expected] of [
  ["a hot loop gets compiled", "hot.exs", "", "jit"],
  ["nothing is compiled with the compiler off", "hot.exs", "off", "emu"],
  ["the eager compiler needs no hot loop", "cold.exs", "eager", "jit"],
]) {
  test(behaviour, async () => {
    const env = { BEAMPAD_COMPILER };
    assert.equal(await succeed([...beampad, "exec", script], { cwd, env }), expected);
  });
}
