// What has to fit within the default memory limit.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { Session } from "../../pkg/index.js";

let session: Session;
before(async () => void (session = await Session.start()));
after(() => session.close());

async function value(source: string) {
  const { result, error } = await session.evaluate(source);
  assert.equal(error, null);
  return result;
}

test("a list of ten million elements fits", async () => {
  assert.equal(await value("length(:lists.reverse(:lists.seq(1, 10_000_000)))"), "10000000");
});

test("100,000 processes that have each done some work fit, in little memory", async () => {
  await value(`
    defmodule Crowd do
      def gather(count) do
        parent = self()
        pids = for _ <- 1..count, do: spawn_link(fn -> work(parent) end)
        total = Enum.sum(for _ <- pids, do: receive(do: (sum -> sum)))
        memory = :erlang.memory(:processes)
        Enum.each(pids, &send(&1, :stop))
        {total, memory < 500_000_000}
      end

      defp work(parent) do
        send(parent, Enum.sum(for _ <- 1..20, do: length(:lists.seq(1, 50))))
        receive do: (:stop -> :ok)
      end
    end`);
  assert.equal(await value("Crowd.gather(100_000)"), "{100000000, true}");
});

test("200 variables that hold one large list cost what it does, and outlive it", async () => {
  const memory = async () => Number(await value(":persistent_term.info().memory"));
  await value("large = :lists.seq(1, 1_000_000); :ok");
  const before = await memory();
  for (let n = 0; n < 200; n++) await value(`holder${n} = [${n} | large]; :ok`);
  assert.ok((await memory()) - before < 1_000_000);

  // Enough is replaced for the VM to look for what it can free.
  for (let n = 0; n < 8; n++) await value(`large = List.duplicate(${n}, 1_000_000); :ok`);
  assert.equal(await value("Enum.sum(holder7)"), "500000500007");
});
