// Code that we did not write, on the wasm build; and the end of what it can do there.

import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { beampad, succeed, temporaryFolder } from "../support/process.ts";

const script = (name: string) => fileURLToPath(new URL(`../conformance/${name}`, import.meta.url));

const both = (args: string[], cwd?: string) =>
  Promise.all([
    succeed(["elixir", ...args], { cwd }),
    succeed([...beampad, "exec", ...args], { cwd }),
  ]);

test("the examples in Elixir's documentation pass as they do natively", async () => {
  const outputs = await both([script("doctests.exs")]);
  const [native, ours] = outputs.map((output) => output.trim().split("\n").at(-1)!);
  assert.match(ours, /^\d{4} passed, 0 failed$/);
  assert.equal(ours, native);
});

test("compiling a sample of stdlib gives the same .beam files as natively", async () => {
  const sample = ["base64", "gb_trees", "maps", "rand", "gen_server", "erl_scan"];
  const cwd = await succeed(["elixir", "--eval", "IO.write(:code.lib_dir(:stdlib))"]);
  const [native, ours] = await both([script("recompile.exs"), ...sample], cwd);
  assert.equal(native.trim().split("\n").length, sample.length);
  assert.equal(ours, native);
});

test("what a browser cannot do is refused, and the VM goes on", async () => {
  const cwd = temporaryFolder({
    "refusals.exs": `
      for attempt <- [
            fn -> :gen_tcp.listen(0, []) end,
            fn -> :socket.open(:inet, :stream, :tcp) end,
            fn -> :inet.getaddr(~c"absent.invalid", :inet) end,
            fn -> :os.cmd(~c"true") end,
            fn -> Port.open({:spawn, "true"}, []) end,
            fn -> :erlang.trace(self(), true, [:call]) end
          ] do
        try do
          IO.inspect(attempt.())
        catch
          :error, {:notsup, why} when is_binary(why) -> IO.puts("notsup")
        end
      end`,
  });
  assert.equal(
    await succeed([...beampad, "exec", "refusals.exs"], { cwd }),
    "{:error, :enotsup}\n".repeat(2) + "{:error, :nxdomain}\n" + "notsup\n".repeat(3),
  );
});
