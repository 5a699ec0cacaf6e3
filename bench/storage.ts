// What opening and saving cost: in a small library, among 1,000 notebooks, and with 1,000 cells.

import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { launchProfile, openStorage } from "../tests/support/storage.ts";
import { check } from "./measure.ts";
import type { Measure, Row } from "./measure.ts";

/** Runs in the page. Answers with medians in milliseconds, and with counts of facts. */
async function measure(cells: number) {
  const median = async (act: (run: number) => Promise<unknown>) => {
    const times = [];
    for (let run = 0; run < 11; run++) {
      const start = performance.now();
      await act(run);
      times.push(performance.now() - start);
    }
    return times.sort((a, b) => a - b)[5]!;
  };
  const id = await api.create(
    ...Array.from({ length: cells }, (_, n) => `x${n} = ${n}\n`.repeat(10)),
  );
  await api.notebook.close();
  const open = await median(async () => {
    await api.open(id);
    api.sources();
    await api.notebook.close();
  });

  await api.open(id);
  const { controller } = api.notebook;
  const cell = controller.codeCells.at(-1)!.id;
  const { put } = IDBObjectStore.prototype;
  let facts = 0;
  IDBObjectStore.prototype.put = function (fact) {
    facts++;
    return put.call(this, fact);
  };
  const save = await median((run) => {
    controller.apply({ type: "setSource", cell, source: `typed ${run}` });
    return api.notebook.flush();
  });
  IDBObjectStore.prototype.put = put;
  const shown = await median(async (run) => {
    controller.apply({ type: "setSource", cell, source: `again ${run}` });
    await api.until(() => api.notebook.saveStatus.state === "saved");
  });
  await api.notebook.close();
  await api.open(id);
  return { open, save, shown, facts: facts / 11, last: api.sources().at(-1)! };
}

export const storage: Measure = async ({ site }) => {
  // A profile on disk: a temporary one keeps IndexedDB in memory.
  const profile = await mkdtemp(join(tmpdir(), "beampad-bench-"));
  const context = await launchProfile(profile);
  const page = await openStorage(site, context);
  const rows: Row[] = [];
  const add = async (name: string, cells: number) => {
    const { open, save, shown, facts, last } = await page.evaluate(measure, cells);
    check("the last edit", last, "again 10");
    rows.push(
      { measure: `${name}: open`, beampad: `${open.toFixed(1)} ms` },
      { measure: `${name}: save an edit`, beampad: `${save.toFixed(1)} ms, ${facts} facts` },
      { measure: `${name}: key to "Saved"`, beampad: `${shown.toFixed(0)} ms`, target: "500 ms" },
    );
  };
  try {
    await add("10 cells, alone", 10);
    await page.evaluate(async () => {
      const file = "# Other\n\n## Section\n\n" + "```elixir\nx = 1\n```\n\n".repeat(10);
      for (let count = 0; count < 1000; count++) await api.library.create(file);
    });
    await add("10 cells, among 1,000 notebooks", 10);
    await add("1,000 cells, among 1,000 notebooks", 1000);
    const list = await page.evaluate(async () => {
      const start = performance.now();
      await api.library.list();
      return performance.now() - start;
    });
    return [...rows, { measure: "list 1,000 notebooks", beampad: `${list.toFixed(0)} ms` }];
  } finally {
    await context.close();
    await rm(profile, { recursive: true });
  }
};
