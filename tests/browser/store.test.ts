// The store's contract, on both back ends.

import assert from "node:assert/strict";
import { test } from "node:test";
import { useStorage } from "../support/storage.ts";
import type { Store } from "../../www/storage/store.ts";

const fixture = useStorage();

/** Each runs in the page with a new store, and answers with what to compare. */
const contract: Record<string, [(store: Store) => Promise<unknown>, unknown]> = {
  "what was never written is nothing": [
    async (store) => [await store.fetch("n", "a"), await store.all("n")],
    [undefined, []],
  ],
  "every kind of value comes back as it was": [
    async (store) => {
      const bytes = new Uint8Array([0, 255]);
      await store.insert("n", "a", { text: "é\0😀", empty: "", number: -0.1, flag: false, bytes });
      const { id, attributes } = (await store.fetch<{ bytes: Uint8Array }>("n", "a"))!;
      return { id, ...attributes, bytes: [...attributes.bytes] };
    },
    { id: "a", text: "é\0😀", empty: "", number: -0.1, flag: false, bytes: [0, 255] },
  ],
  "insert replaces these attributes and keeps the others": [
    async (store) => {
      await store.insert("n", "a", { x: 1, y: 1 });
      await store.insert("n", "a", { y: 2, z: 2 });
      return (await store.fetch("n", "a"))?.attributes;
    },
    { x: 1, y: 2, z: 2 },
  ],
  "namespaces, entities and attributes are apart from those that they are a prefix of": [
    async (store) => {
      for (const namespace of ["n", "nn", "n/a"]) {
        for (const id of ["a", "aa", "b"]) await store.insert(namespace, id, { x: 1, xx: 1 });
      }
      await store.delete("n", "a");
      await store.deleteKey("n", "b", "x");
      const left = (await store.all("n")).map(({ id, attributes }) => [id, attributes]);
      return [Object.fromEntries(left), (await store.all("nn")).length];
    },
    [{ aa: { x: 1, xx: 1 }, b: { xx: 1 } }, 3],
  ],
  "an entity goes with its last attribute, and deleting nothing is no error": [
    async (store) => {
      await store.insert("n", "a", { x: 1 });
      await store.deleteKey("n", "a", "x");
      await store.deleteKey("n", "a", "x");
      await store.delete("n", "b");
      return store.all("n");
    },
    [],
  ],
  "a fact has the time of its write": [
    async (store) => {
      const before = Date.now();
      await store.insert("n", "a", { x: 1 });
      const { timestamp } = (await store.fetch("n", "a"))!;
      return before <= timestamp && timestamp <= Date.now();
    },
    true,
  ],
  "a transaction's writes happen in order": [
    async (store) => {
      await store.commit((t) =>
        t.insert("n", "a", { x: 1 }).delete("n", "a").insert("n", "a", { y: 2 }),
      );
      return (await store.fetch("n", "a"))?.attributes;
    },
    { y: 2 },
  ],
  "of racing transactions with one guard, one writes all and the others nothing": [
    async (store) => {
      const claim = (who: string) =>
        store.commit((t) =>
          t
            .expect("n", "lock", "by", null)
            .insert("n", "lock", { by: who })
            .insert("m", who, { x: 1 }),
        );
      const won = await Promise.all(["a", "b", "c"].map(claim));
      const held = await store.commit((t) => t.expect("n", "lock", "by", "a"));
      return [won, held, (await store.all("m")).map(({ id }) => id)];
    },
    [[true, false, false], true, ["a"]],
  ],
  "a value that is not plain data is refused, with nothing written": [
    async (store) => [
      await api.failure(store.insert("n", "a", { x: 1, y: {} as string })),
      await store.all("n"),
    ],
    ["A value must be a boolean, a number, a string or bytes.", []],
  ],
};

for (const backEnd of ["memory", "IndexedDB"]) {
  test(`the ${backEnd} store keeps the contract`, async () => {
    const page = await fixture.tab();
    for (const [rule, [act, expected]] of Object.entries(contract)) {
      const name = backEnd === "memory" ? undefined : rule;
      const store = await page.evaluateHandle((name) => api.Store.open(name), name);
      assert.deepEqual({ [rule]: await store.evaluate(act) }, { [rule]: expected });
    }
  });
}
