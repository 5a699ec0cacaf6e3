import assert from "node:assert/strict";
import { test } from "node:test";
import { useStorage } from "../support/storage.ts";

const fixture = useStorage();

test("cells read the notebook's files, and what they write is kept", async () => {
  const page = await fixture.tab();
  const id = await page.evaluate(() =>
    api.create(
      'File.read("files/é 1.csv")',
      'File.write!("files/made.txt", "made"); File.write!("beside.txt", "x"); File.rm!("files/old")',
    ),
  );
  const results = await page.evaluate(async () => {
    const { files } = api.notebook;
    await files.write("é 1.csv", api.bytes("one"));
    await files.write("old", api.bytes("old"));
    const results = [await api.evaluate(0)];
    await files.write("é 1.csv", api.bytes("two"));
    results.push(await api.evaluate(0));
    await files.remove("é 1.csv");
    results.push(await api.evaluate(0), await api.evaluate(1));
    await api.notebook.close();
    return results.map(({ result, error }) => result ?? error);
  });
  assert.deepEqual(results, ['{:ok, "one"}', '{:ok, "two"}', "{:error, :enoent}", ":ok"]);

  await fixture.tab(page);
  const kept = await page.evaluate(async (id) => {
    await api.open(id);
    const { files, controller } = api.notebook;
    return {
      list: files.list(),
      made: api.text(await files.read("made.txt")),
      metadata: controller.toLiveMarkdown().text.split("\n")[0],
      outside: await api.failure(files.write("../x", api.bytes(""))),
    };
  }, id);
  assert.deepEqual(kept, {
    list: [
      { name: "./beside.txt", path: "beside.txt", size: 1 },
      { name: "made.txt", path: "files/made.txt", size: 4 },
    ],
    made: "made",
    metadata: '<!-- livebook:{"file_entries":[{"name":"made.txt","type":"attachment"}]} -->',
    outside: '"../x" is not a valid path: it may not hold "." or ".." as a part.',
  });
});

test("a secret reaches only a notebook that was granted it, and no export or stored fact", async () => {
  const page = await fixture.tab();
  const seen = await page.evaluate(async () => {
    const { library } = api;
    const id = await api.create('System.get_env("LB_TOKEN")');
    const { controller } = api.notebook;
    controller.apply({ type: "setPersistOutputs", value: true });
    await library.secrets.set("TOKEN", "hunter2#{secret");
    const results = [(await api.evaluate(0)).result];
    await api.notebook.grantSecret("TOKEN", true);
    results.push((await api.evaluate(0)).result);
    await api.notebook.flush();

    const sealed = await library.store.all<{ sealed: Uint8Array }>("secrets");
    const exports = [
      controller.toLiveMarkdown({ outputs: true }).text,
      await library.exportAll(),
      JSON.stringify(sealed) + api.text(sealed[0]!.attributes.sealed),
    ];
    const granted = await Promise.all(
      [id, await library.duplicate(id)].map(async (id) => (await library.open(id)).grantedSecrets),
    );
    await library.secrets.remove("TOKEN");
    await api.until(() => api.notebook.grantedSecrets.length === 0);
    results.push((await api.evaluate(0)).result);

    const open = indexedDB.open("beampad /some/sub-path/ keychain");
    await api.until(() => open.readyState === "done");
    const key = open.result.transaction("objects").objectStore("objects").get("key");
    await api.until(() => key.readyState === "done");
    const badName = await api.failure(library.secrets.set("A B", "x"));
    return { results, exports, granted, badName, extractable: key.result.extractable };
  });
  assert.deepEqual(seen.results, ["nil", '"hunter2\\#{secret"', "nil"]);
  assert.deepEqual(seen.granted, [["TOKEN"], []]);
  assert.match(seen.exports[0]!, /"\[secret\]"/);
  for (const text of seen.exports) assert.doesNotMatch(text, /hunter2/);
  assert.equal(seen.extractable, false);
  assert.match(seen.badName, /only letters, digits and underscores/);
});
