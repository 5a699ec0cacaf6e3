// The script of a page with the library and no app. Tests reach it as the global `api`.

import { newId } from "../../www/notebook/id.ts";
import { Library } from "../../www/storage/library.ts";
import { Store } from "../../www/storage/store.ts";
import type { StoredNotebook } from "../../www/storage/stored-notebook.ts";

const api = {
  Library,
  Store,
  newId,
  library: await Library.open(),
  /** The notebook that `create` or `open` last opened. */
  notebook: undefined as unknown as StoredNotebook,
  notices: [] as string[],

  /** A notebook of one section with these Elixir cells. */
  async create(...sources: string[]) {
    const cells = sources.map((source) => "```elixir\n" + source + "\n```\n");
    const { id } = await api.library.create(["# Title\n", "## Section\n", ...cells].join("\n"));
    return api.open(id);
  },
  async open(id: string) {
    api.notebook = await api.library.open(id);
    api.notebook.controller.subscribe((change) => {
      if (change.type === "notice") api.notices.push(change.message);
    });
    return id;
  },
  edit(index: number, source: string) {
    const { controller } = api.notebook;
    controller.apply({ type: "setSource", cell: controller.codeCells[index]!.id, source });
  },
  evaluate(index: number) {
    const { controller } = api.notebook;
    return controller.evaluate(controller.codeCells[index]!.id);
  },
  sources: () => api.notebook.controller.codeCells.map(({ source }) => source),
  bytes: (text: string) => new TextEncoder().encode(text),
  text: (bytes?: Uint8Array) => new TextDecoder().decode(bytes),
  /** The message that a promise rejects with. */
  failure: (promise: Promise<unknown>) =>
    promise.then(
      () => "it did not fail",
      (error: Error) => error.message,
    ),
  async until(condition: () => unknown) {
    for (const end = Date.now() + 60_000; !(await condition());) {
      if (Date.now() > end) throw new Error(`timed out on ${condition}`);
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
  },
};

declare global {
  const api: Api;
}
type Api = typeof api;

// tsx wraps the named functions of what a test evaluates in `__name`.
Object.assign(globalThis, { api, __name: (named: unknown) => named });
