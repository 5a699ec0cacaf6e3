// The one runtime that all cells of a page share, started on first use and again after it is down.

import type { RuntimeEvent } from "../runtime/protocol.ts";
import { Runtime } from "../runtime/runtime.ts";

export class PageRuntime {
  readonly #listener: (event: RuntimeEvent) => void;
  /** What the present runtime has been given, by path. */
  readonly #files = new Map<string, Uint8Array>();
  #runtime: Runtime | undefined;
  #ready = false;

  constructor(listener: (event: RuntimeEvent) => void) {
    this.#listener = listener;
  }

  /** The runtime, if one has been started. */
  get current(): Runtime | undefined {
    return this.#runtime;
  }

  get ready(): boolean {
    return this.#ready;
  }

  connect(): Runtime {
    if (!this.#runtime) {
      this.#runtime = new Runtime();
      this.#files.clear();
      this.#runtime.subscribe((event) => {
        if (event.type === "ready") this.#ready = true;
        if (event.type === "down") [this.#runtime, this.#ready] = [undefined, false];
        this.#listener(event);
      });
    }
    return this.#runtime;
  }

  /** Writes a file once, so that what cells then make of it stays. */
  provideFile(path: string, bytes: Uint8Array): void {
    const runtime = this.connect();
    if (this.#files.get(path) !== bytes) runtime.writeFile(path, bytes);
    this.#files.set(path, bytes);
  }
}
