import assert from "node:assert/strict";
import { after, test } from "node:test";
import { Session } from "../../pkg/index.js";

const session = await Session.start();
after(() => session.close());

/** Starts an evaluation, and resolves once it has printed something. */
function startPrinting(source: string, on = session) {
  return new Promise<{ result: Promise<{ status: string; error: string }> }>((resolve) => {
    const result = on.evaluate(source, { onOutput: () => resolve({ result }) });
  });
}

test("an evaluation gives its result and what it printed, without colours", async () => {
  assert.deepEqual(await session.evaluate('IO.puts("\\e[31mwörd\\e[0m"); %{a: [1, "b"]}'), {
    status: "ok",
    stdout: "wörd\n",
    result: '%{a: [1, "b"]}',
    error: null,
  });
});

test("evaluations run in order and share variables between the languages", async () => {
  const results = await Promise.all([
    session.evaluate("half_total = 21"),
    session.evaluate("Total = HalfTotal * 2.", { language: "erlang" }),
    session.evaluate("total + 1"),
  ]);
  assert.deepEqual(
    results.map(({ result }) => result),
    ["21", "42", "43"],
  );
});

test("an error is a result, and the next evaluation runs", async () => {
  const raised = await session.evaluate('raise "broken"');
  assert.equal(raised.status, "error");
  assert.match(raised.error, /\(RuntimeError\) broken/);
  assert.match((await session.evaluate("1 +")).error, /TokenMissingError/);
  assert.equal((await session.evaluate("1 + 1")).result, "2");
});

test("interrupt ends only the running evaluation, and earlier bindings stay", async () => {
  await session.evaluate("kept = :here");
  const { result } = await startPrinting('IO.puts("go"); Stream.cycle([1]) |> Enum.sum()');
  const queued = session.evaluate("kept");
  session.interrupt();
  assert.equal((await result).status, "error");
  assert.equal((await queued).result, ":here");
});

test("a prompt gets the end of input unless it is answered", async () => {
  assert.equal((await session.evaluate('IO.gets("? ")')).result, ":eof");
  const answered = await session.evaluate('IO.gets("? ")', { onPrompt: () => "yes" });
  assert.equal(answered.result, '"yes\\n"');
});

test("wrong arguments are refused", async () => {
  await assert.rejects(session.evaluate("1", { language: "python" }), /"elixir" or "erlang"/);
  await assert.rejects(session.evaluate(1), /must be a string/);
  await assert.rejects(Session.start({ memoryLimit: -1 }), /memoryLimit/);
});

test("after the VM halts, the user is told and a new one takes over", async () => {
  const { status, error } = await session.evaluate("System.halt(3)");
  assert.equal(status, "error");
  assert.match(error, /halted with status 3[^]*variables and modules are gone/);
  assert.equal((await session.evaluate("1 + 1")).result, "2");
});

test("a VM that does not answer an interrupt is replaced", async () => {
  // Suspends the process that listens to the host, and only then says so, straight to its port.
  const { result } = await startPrinting(`
    port = Enum.find(Port.list(), &(Port.info(&1, :name) == {:name, ~c"3/4"}))
    :erlang.suspend_process(elem(Port.info(port, :connected), 1))
    output = %{type: :output, cell: "session", output: %{type: :terminal, text: "deaf"}}
    Port.command(port, :erlang.term_to_binary(output))
    Process.sleep(:infinity)`);
  session.interrupt();
  assert.match((await result).error, /did not answer the request to stop/);
  assert.equal((await session.evaluate("1 + 1")).result, "2");
});

test("closing ends what runs, and refuses more", async () => {
  const { result } = await startPrinting('IO.puts("go"); Process.sleep(:infinity)');
  await session.close();
  assert.match((await result).error, /closed/);
  await assert.rejects(session.evaluate("1"), /closed/);
});
