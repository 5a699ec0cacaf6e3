// The evaluator has its own suite, on the native BEAM. These tests cover what depends on the VM and the host.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { Session } from "../../pkg/index.js";
import { runtimeUnderTest, wasmTest } from "../support/runtimes.ts";

let session: Session;

before(async () => {
  session = await Session.start({ ...runtimeUnderTest, memoryLimit: 192 * 2 ** 20 });
  await elixir("kept = 20; defmodule Kept, do: def(add(x), do: x + 1)");
  await elixir("{:ok, agent} = Agent.start(fn -> 21 end)");
});
after(() => session.close());

async function value(source: string, language: "elixir" | "erlang") {
  const { result, error } = await session.evaluate(source, { language });
  assert.equal(error, null);
  return result;
}

const elixir = (source: string) => value(source, "elixir");
const erlang = (source: string) => value(source, "erlang");

async function failure(source: string, language: "elixir" | "erlang" = "elixir") {
  const { status, error } = await session.evaluate(source, { language });
  assert.equal(status, "error");
  assert.equal(await elixir("Kept.add(kept) + Agent.get(agent, & &1)"), "42");
  return error ?? "";
}

test("records, macros, headers and functions stay in force in Erlang cells", async () => {
  await erlang(`-include_lib("eunit/include/eunit.hrl"). -record(point, {x = 0}). -define(N, 3).`);
  await erlang("move(P, 0) -> P; move(#point{x = X}, N) -> move(#point{x = X + 1}, N - 1).");
  assert.equal(await erlang("?assert(true). MovedPoint = move(#point{}, ?N)"), "#point{x = 3}");
  assert.equal(await elixir("moved_point"), "{:point, 3}");
});

test("an Erlang module is compiled, and its faults are located", async () => {
  await erlang("% first\n-module(twice). -export([it/1]). it(X) -> X * 2.");
  assert.equal(await elixir(":twice.it(2)"), "4");
  assert.match(await failure("-module(a).\nf() -> X.", "erlang"), /2:8: variable 'X' is unbound/);
  assert.match(await failure("-module(a). -module(b).", "erlang"), /only one module/);
  assert.match(await failure("case 1 of", "erlang"), /incomplete expression/);
  assert.match(await failure("atom_to_list(1).", "erlang"), /argument 1: not an atom/);
});

test("loops give the same results once they are compiled", async () => {
  assert.equal(await elixir("n = 20_000; Enum.reduce(1..n, 0, &(&1 + &2 + 0))"), "200010000");
  assert.equal(await erlang("lists:sum([X || X <- lists:seq(1, N)])."), "200010000");
});

test("doctests run, and Logger and crash reports reach the cell", async () => {
  const { stdout } = await session.evaluate(`
    defmodule Tested, do: @moduledoc("iex> 1 + 1\\n3")
    require Logger
    Logger.info("logged")
    {_, ref} = spawn_monitor(fn -> raise "crashed" end)
    receive do: ({:DOWN, ^ref, _, _, _} -> :ok)`);
  for (const text of [/\[info\] logged/, /\(RuntimeError\) crashed/, /doctest at line \d failed/]) {
    assert.match(stdout, text);
  }
});

test("stopping a loop or a receive keeps the servers linked to earlier cells", async () => {
  await elixir("{:ok, linked} = Agent.start_link(fn -> :alive end)");
  for (const endless of ["Stream.run(Stream.cycle([1]))", "receive do: (:never -> 1)"]) {
    const onOutput = () => session.interrupt();
    const { error } = await session.evaluate(`IO.puts(1); ${endless}`, { onOutput });
    assert.match(error ?? "", /stopped/);
  }
  assert.equal(await elixir("Agent.get(linked, & &1)"), ":alive");
});

test("stopping keeps a linked server that is slow to answer, as when its code is being fetched", async () => {
  await elixir(`defmodule Slow do
    def loop(parent) do
      receive do
        {:system, from, request} ->
          Process.sleep(100)
          :sys.handle_system_msg(request, from, parent, Slow, [], nil)
      end
    end

    def system_replace_state(fun, state), do: {:ok, fun.(state), state}
    def system_continue(parent, _debug, _state), do: loop(parent)
  end`);
  await elixir("slow = :proc_lib.spawn_link(Slow, :loop, [self()])");
  const onOutput = () => session.interrupt();
  const { error } = await session.evaluate("IO.puts(1); Process.sleep(:infinity)", { onOutput });
  assert.match(error ?? "", /stopped/);
  assert.equal(await elixir("Process.alive?(slow)"), "true");
  await elixir("Process.unlink(slow); Process.exit(slow, :kill)");
});

// Natively, a process that was killed on another scheduler may be listed for a moment longer.
wasmTest(
  "stopping a cell ends the thousands of busy processes that it keeps starting",
  async () => {
    const source = `Spin = fun S() -> erlang:yield(), S() end,
    [spawn(Spin) || _ <- lists:seq(1, 2500)],
    io:format("go"),
    (fun F() -> spawn(Spin), erlang:yield(), F() end)().`;
    let stops = 0;
    const onOutput = () => void (stops++ === 0 && session.interrupt());
    const { error, stdout } = await session.evaluate(source, { language: "erlang", onOutput });
    assert.match(error ?? "", /stopped/);
    assert.match(stdout, /kept all others waiting, so \d+ of this cell were ended/);
    assert.equal(
      await elixir("{length(Process.list()) < 200, Agent.get(agent, & &1)}"),
      "{true, 21}",
    );
  },
);

for (const [what, source, cause] of [
  ["endless recursion", "(fun F(N) -> 1 + F(N + 1) end)(0).", /memory limit/],
  ["endless allocation", "(fun F(L) -> F([L | L]) end)([]).", /memory limit/],
  ["a flood of messages", "(fun F() -> self() ! a, F() end)().", /memory limit/],
  ["an endless process dictionary", "(fun F(N) -> put(N, N), F(N + 1) end)(0).", /memory limit/],
  [
    "recursion beyond max_heap_size",
    "process_flag(max_heap_size, #{size => 500000, error_logger => false}), (fun F(N) -> 1 + F(N + 1) end)(0).",
    /killed/,
  ],
  ["an 8 GB binary", "binary:copy(<<0>>, 8 bsl 30).", /memory limit|system limit/],
  ["a linked crash", "spawn_link(fun() -> exit(bang) end), timer:sleep(infinity).", /bang/],
  ["a kill", "exit(self(), kill).", /killed/],
  ["a malformed external term", "binary_to_term(<<131, 108, 255>>).", /invalid external/],
  ["a call that the VM lacks", `open_port({spawn, "ls"}, []).`, /not supported in Beampad/],
  [
    "a spawn bomb",
    "(fun F() -> spawn(timer, sleep, [infinity]), F() end)().",
    /system limit|memory limit/,
  ],
] as const) {
  const meetsOurLimit = /limit|Beampad/.test(cause.source);
  (meetsOurLimit ? wasmTest : test)(
    `${what} ends the cell with its cause, and nothing else`,
    async () => {
      assert.match(await failure(source, "erlang"), cause);
    },
  );
}

wasmTest("errors that come of running in a browser say so", async () => {
  assert.match(await failure(`System.cmd("ls", [])`), /no operating system programs/);
  assert.match(await failure("ssh:start().", "erlang"), /only by HTTP/);
  assert.match(await failure(":ssl.renegotiate(nil)"), /The browser does TLS/);
  for (const source of [
    "Node.set_cookie(:secret)",
    "Node.set_cookie(:a@b, :secret)",
    "Node.monitor(:a@b, true)",
    ":erpc.call(:a@b, &node/0)",
  ]) {
    assert.match(await failure(source), /cannot connect to other nodes/);
  }
  await elixir(':code.add_patha(~c"/tmp")');
  await elixir(`File.write!("/tmp/nif.erl", ~S|-module(nif). -on_load(load/0). load() -> erlang:load_nif("nif", 0).|)
    {:ok, :nif} = :compile.file(~c"/tmp/nif.erl", outdir: ~c"/tmp")`);
  for (const source of [':os.cmd(~c"ls")', ":nif.f()", "Enum.to_list(1..100_000_000)"]) {
    assert.match(await failure(source), /A native runtime has no such limit/);
  }
});

wasmTest("variables that do not fit are refused, and the earlier ones stay", async () => {
  const keep = (index: number) => session.evaluate(`big${index} = :lists.seq(1, 1_000_000); :ok`);
  let count = 0;
  while (count < 20 && (await keep(count)).status === "ok") count++;
  assert.ok(count > 1 && count < 20);
  assert.equal(await elixir("length(big0)"), "1000000");
  await elixir(Array.from({ length: count }, (_, index) => `big${index} = nil`).join("; "));
});

test("a flood of output keeps its start and its end", async () => {
  const { stdout } = await session.evaluate(
    `line = String.duplicate("x", 10_000); for n <- 1..500, do: IO.puts([line, "#{n}"])`,
  );
  assert.ok(stdout.length < 1_100_000);
  assert.match(stdout, /^x+1\n[^]*left out[^]*x500\n$/);
});

wasmTest(
  "running out of atoms ends the cell, and later cells can still load code and name things",
  async () => {
    const source = "(fun F(N) -> binary_to_atom(integer_to_binary(N)), F(N + 1) end)(0).";
    assert.match(await failure(source, "erlang"), /system limit/);
    assert.equal(await elixir('a_new_name = URI.parse("//host").host'), '"host"');
  },
);
