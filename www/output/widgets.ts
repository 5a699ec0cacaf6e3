// The live state of Kino outputs. It is kept apart from what draws it, because the runtime may
// update a frame or a chart before it is drawn, or while it is in a hidden tab.

import { signal, type Signal } from "@preact/signals";
import type { OutputOf } from "./host.ts";
import type { InputValue, Output, RuntimeEvent } from "../runtime/protocol.ts";

/** What was pushed to one dataset of a chart since its spec was made. */
export interface Dataset {
  readonly cleared: boolean;
  readonly rows: readonly object[];
  readonly window: number | null;
}

export type Datasets = ReadonlyMap<string | null, Dataset>;

/** A state for each output, found by the widget's id, and freed with the output. */
class States<Value> {
  readonly #byOutput = new WeakMap<object, Signal<Value>>();
  readonly #byId = new Map<string, WeakRef<Signal<Value>>[]>();

  of(output: { id: string }, initial: Value): Signal<Value> {
    let state = this.#byOutput.get(output);
    if (!state) {
      state = signal(initial);
      this.#byOutput.set(output, state);
      const others = this.#byId.get(output.id)?.filter((reference) => reference.deref()) ?? [];
      this.#byId.set(output.id, [...others, new WeakRef(state)]);
    }
    return state;
  }

  update(id: string, change: (value: Value) => Value): void {
    for (const reference of this.#byId.get(id) ?? []) {
      const state = reference.deref();
      if (state) state.value = change(state.peek());
    }
  }
}

export class Widgets {
  readonly #frames = new States<readonly Output[]>();
  readonly #charts = new States<Datasets>();
  readonly #inputs = new States<InputValue>();

  /** Give it every event of the runtime. */
  receive(event: RuntimeEvent): void {
    switch (event.type) {
      case "output":
      case "evaluated":
        if (event.output) this.#register(event.output);
        break;
      case "frame":
        event.outputs.forEach((output) => this.#register(output));
        this.#frames.update(event.id, (outputs) =>
          event.action === "append" ? [...outputs, ...event.outputs] : event.outputs,
        );
        break;
      case "chart":
        this.#charts.update(event.id, (datasets) => {
          const before = datasets.get(event.dataset);
          const cleared = event.action === "clear";
          const rows = cleared
            ? []
            : [...(before?.rows ?? []), ...(JSON.parse(event.rows) as object[])];
          return new Map(datasets).set(event.dataset, {
            cleared: cleared || (before?.cleared ?? false),
            rows: event.window ? rows.slice(-event.window) : rows,
            window: event.window,
          });
        });
        break;
      case "input_reset":
        this.setInput(event.id, event.value);
        break;
    }
  }

  frame(output: OutputOf<"frame">): Signal<readonly Output[]> {
    return this.#frames.of(output, output.outputs);
  }

  chart(output: OutputOf<"vega_lite">): Signal<Datasets> {
    return this.#charts.of(output, new Map());
  }

  input(output: OutputOf<"input">): Signal<InputValue> {
    return this.#inputs.of(output, output.value);
  }

  setInput(id: string, value: InputValue): void {
    this.#inputs.update(id, () => value);
  }

  #register(output: Output): void {
    if (output.type === "frame") this.frame(output);
    if (output.type === "vega_lite") this.chart(output);
    if (output.type === "input") this.input(output);
    if (output.type === "form") output.fields.forEach((field) => this.input(field));
    if ("outputs" in output) output.outputs.forEach((child) => this.#register(child));
  }
}
