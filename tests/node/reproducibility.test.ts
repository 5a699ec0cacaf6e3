// After any edits, moves and deletions, evaluating only the fresh, edited and stale cells gives the
// results of a clean run from the top. `SEEDS=100` gives a longer run.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Notebook } from "../../pkg/index.js";

const SEEDS = Number(process.env.SEEDS ?? 4);

function generator(seed: number) {
  const below = (limit: number) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return Math.floor((seed / 2 ** 32) * limit);
  };
  const pick = <T>(items: readonly T[]) => items[below(items.length)]!;
  return { below, pick };
}

/** A cell without side effects. A module has one possible owner: which of two wins is not order's say. */
function randomCell({ below, pick }: ReturnType<typeof generator>, mayDefineModule: boolean) {
  const [a, b, n] = [pick(["a", "b", "c"]), pick(["a", "b", "c"]), below(3)];
  const [A, B] = [a.toUpperCase(), b.toUpperCase()];
  const sources = [
    `${a} = ${n}`,
    `${a} = ${n}`,
    `${a} = ${b} + 1`,
    `{${a}, :m.f()}`,
    `Process.put(:key, ${n}); :ok`,
    `${a} = Process.get(:key, 7)`,
    `alias ${pick(["List", "Tuple"])}, as: T`,
    `inspect(T)`,
    `import ${pick(["Bitwise, only: [band: 2]", "Bitwise, only: [bor: 2]"])}`,
    `band(${a}, 1)`,
    `${A} = ${n}.`,
    `${A} = ${B} + 1.`,
    `(fun(${A}) -> ${A} + ${B} end)(1).`,
    `-define(N, ${n}).`,
    `-record(r, {x = ${n}}).`,
    `g(X) -> X + ${pick([n, "?N", "m:f()"])}.`,
    `${A} = ${pick(["?N", "g(1)", "(#r{})#r.x", "m:f()"])}.`,
    `${pick(["?N", "g(1)", "#r{}", "m:f()", "get(key)"])}.`,
  ];
  const source = mayDefineModule ? `-module(m). -export([f/0]). f() -> ${n}.` : pick(sources);
  return { source, kind: source.endsWith(".") ? "erlang" : "elixir" } as const;
}

function clear(notebook: Notebook) {
  for (const { id } of notebook.codeCells) notebook.remove(id);
}

/** An error's text may name the cell, so only the fact of it is compared. */
function results(notebook: Notebook) {
  return notebook.codeCells.map(({ id, source }) => [source, notebook.lastRun(id)?.result?.result]);
}

test("evaluating only what is outdated gives the results of a clean run", async (t) => {
  const [edited, clean] = await Promise.all([Notebook.open("# Edited"), Notebook.open("# Clean")]);
  t.after(() => Promise.all([edited.close(), clean.close()]));

  for (let seed = 1; seed <= SEEDS; seed++) {
    const random = generator(seed * 7919);
    const insert = (isModule: boolean, before?: string) => {
      const { source, kind } = randomCell(random, isModule);
      return edited.insert(source, { kind, before });
    };
    clear(edited);
    const module = insert(true);
    for (let count = 0; count < 12; count++) insert(false);

    for (let round = 0; round < 6; round++) {
      for (let count = 0; count < 3; count++) {
        const { id } = random.pick(edited.codeCells);
        const { source, kind } = randomCell(random, id === module);
        const edit = () => {
          edited.apply({ type: "setCellLanguage", cell: id, language: kind });
          edited.edit(id, source);
        };
        const move = () => edited.move(id, random.below(13) - 6);
        random.pick([edit, edit, move, move, () => insert(false, id), () => edited.remove(id)])();
      }
      // One by one, since `evaluateAll` would also run failed cells again.
      for (const { id } of edited.codeCells) {
        const cell = edited.cell(id);
        if (cell.state !== "evaluated" || cell.edited) await edited.evaluate(id);
      }
      clear(clean);
      for (const { source, language } of edited.codeCells) {
        await clean.evaluate(clean.insert(source, { kind: language }));
      }
      assert.deepEqual(results(edited), results(clean), `seed ${seed}, round ${round}`);
    }
  }
});
