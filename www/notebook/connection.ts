// A notebook's runtime: started when first needed, and replaced when it dies or is restarted.

import type { Command, RuntimeClient, RuntimeEvent } from "../runtime/protocol.ts";

export interface RuntimeView {
  readonly status: "off" | "starting" | "ready" | "failed";
  /** Of the download, in bytes, while starting. */
  readonly progress?: { readonly loaded: number; readonly total: number };
  readonly error?: string;
  readonly versions?: { readonly elixir: string; readonly otp: string };
}

/** What a notebook's cells may reach besides the runtime: its files and its secrets. */
export interface Environment {
  /** Runs before a new runtime is sent anything else. */
  prepare(runtime: RuntimeClient): Promise<void>;
  /** Runs after each evaluation. */
  evaluated?(runtime: RuntimeClient): void;
  /** The names to list as attached in an exported file. */
  attachments?(): string[];
  /** Takes secrets out of output that is about to be saved or exported. */
  redact?(text: string): string;
}

export class Connection {
  view: RuntimeView = { status: "off" };
  #current: { runtime: RuntimeClient; prepared: Promise<void>; leave(): void } | undefined;
  #closing: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly create: () => RuntimeClient,
    private readonly environment: Environment | undefined,
    private readonly onEvent: (event: RuntimeEvent) => void,
  ) {}

  /** The runtime, if one has been started. */
  get runtime(): RuntimeClient | undefined {
    return this.#current?.runtime;
  }

  /** Calls are answered in order, so what is sent on each answer keeps its order too. */
  async connect(): Promise<RuntimeClient> {
    const { runtime, prepared } = (this.#current ??= this.#start());
    await prepared;
    return runtime;
  }

  send(command: Command): void {
    this.connect().then(
      (runtime) => runtime === this.runtime && runtime.send(command),
      ({ message }: Error) => this.#receive({ type: "down", reason: "halt", message }),
    );
  }

  /** Resolves once every runtime that this has started is gone. */
  async disconnect(): Promise<void> {
    if (this.#current) {
      this.#current.leave();
      this.#closing = Promise.all([this.#closing, this.#current.runtime.close()]);
      this.#current = undefined;
      this.view = { status: "off" };
    }
    await this.#closing;
  }

  #start() {
    const runtime = this.create();
    const leave = runtime.subscribe((event) => this.#receive(event));
    const prepared = Promise.resolve(this.environment?.prepare(runtime)).catch((error: Error) => {
      const message = `The notebook's files or secrets could not be loaded. ${error.message}`;
      if (runtime === this.runtime) this.onEvent({ type: "notice", message });
    });
    this.view = { status: "starting" };
    return { runtime, prepared, leave };
  }

  #receive(event: RuntimeEvent): void {
    if (event.type === "progress" && this.view.status === "starting") {
      this.view = { status: "starting", progress: { loaded: event.loaded, total: event.total } };
    } else if (event.type === "ready") {
      this.view = { status: "ready", versions: { elixir: event.elixir, otp: event.otp } };
    } else if (event.type === "down") {
      void this.disconnect();
      this.view = { status: "failed", error: event.message };
    }
    this.onEvent(event);
  }
}
