// The secrets granted to one notebook, mirrored in its runtime's environment.

import type { RuntimeClient } from "../runtime/protocol.ts";
import type { Secrets } from "./secrets.ts";
import type { Store } from "./store.ts";
import { Task } from "./task.ts";

const GRANTS = "grants";

export class Grants {
  names: readonly string[] = [];
  #values = new Map<string, string>();
  /** Every value that a runtime was given, since outputs outlive a grant. */
  readonly #revealed = new Set<string>();
  #runtime: RuntimeClient | undefined;
  readonly #task = new Task(() => this.#load().catch((e: Error) => this.onError(e.message)));
  readonly #unsubscribe: () => void;

  constructor(
    private readonly namespace: `local/${string}`,
    private readonly store: Store,
    private readonly secrets: Secrets,
    private readonly onChange: () => void,
    private readonly onError: (message: string) => void,
  ) {
    this.#unsubscribe = store.subscribe((topic) => {
      if (topic === "library" || topic === namespace) void this.refresh();
    });
  }

  async set(name: string, granted: boolean): Promise<void> {
    const id = await this.secrets.idOf(name);
    if (id === undefined) throw new Error(`There is no secret named "${name}".`);
    if (granted) await this.store.insert(this.namespace, GRANTS, { [id]: true });
    else await this.store.deleteKey(this.namespace, GRANTS, id);
    this.store.announce(this.namespace);
    await this.refresh();
  }

  refresh(): Promise<void> {
    return this.#task.run();
  }

  mirrorIn(runtime: RuntimeClient): Promise<void> {
    this.#runtime = runtime;
    this.#values.clear();
    return this.refresh();
  }

  redact(text: string): string {
    // An inspected string has its quotes and backslashes escaped, and in Elixir `#{` too.
    const forms = [...this.#revealed].flatMap((value) => {
      const escaped = JSON.stringify(value).slice(1, -1);
      return [value, escaped, escaped.replaceAll("#{", "\\#{")];
    });
    forms.sort((a, b) => b.length - a.length);
    return forms.reduce((rest, form) => rest.replaceAll(form, "[secret]"), text);
  }

  close(): Promise<void> {
    this.#unsubscribe();
    return this.#task.finish();
  }

  async #load(): Promise<void> {
    const grants = await this.store.fetch<object>(this.namespace, GRANTS);
    const values = await this.secrets.reveal(Object.keys(grants?.attributes ?? {}));
    for (const name of new Set([...this.#values.keys(), ...values.keys()])) {
      const value = values.get(name);
      if (!this.#runtime || value === this.#values.get(name)) continue;
      this.#runtime.send({ type: "set_env", name: `LB_${name}`, value: value ?? null });
      if (value !== undefined) this.#revealed.add(value);
    }
    this.#values = values;
    const names = [...values.keys()].sort();
    if (names.join() === this.names.join()) return;
    this.names = names;
    this.onChange();
  }
}
