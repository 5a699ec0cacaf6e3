// One run of one cell: its evaluations, what they defined and what they drew.

import { startRun, withOutput } from "../notebook/run.ts";
import type { OutputList } from "../output/index.ts";
import { withoutColours } from "../runtime/outputs.ts";
import type {
  Evaluated,
  EvaluationResult,
  Language,
  Output,
  RuntimeEvent,
} from "../runtime/protocol.ts";
import type { Runtime } from "../runtime/runtime.ts";
import type { CellElement } from "./cell-element.ts";
import { splitSteps } from "./source.ts";

type Ending = Pick<Evaluated, "status" | "result" | "error" | "cause">;

let lastId = 0;

export class CellRun {
  readonly cell: CellElement;
  readonly source: string;
  /** The runs whose variables it saw. */
  readonly ancestors: CellRun[];
  /** The evaluator's name for each step so far. */
  readonly ids: string[] = [];
  readonly modules = new Set<string>();
  readonly inputs = new Set<string>();
  /** It was cut short, or something that it read or defined has been replaced. */
  outdated = false;
  result: EvaluationResult = { status: "ok", stdout: "", result: null, error: null };

  readonly #runtime: Runtime;
  readonly #list: Promise<OutputList>;
  #drawn = startRun();
  #prompt: Parameters<OutputList["update"]>[1];
  #finishStep: ((ending: Ending) => void) | undefined;
  #discarded = false;

  constructor(
    cell: CellElement,
    ancestors: CellRun[],
    runtime: Runtime,
    list: Promise<OutputList>,
  ) {
    this.cell = cell;
    this.source = cell.source;
    this.ancestors = ancestors;
    this.#runtime = runtime;
    this.#list = list;
    void this.#draw();
  }

  get running(): boolean {
    return this.#finishStep !== undefined;
  }

  async evaluate(container: string, language: Language): Promise<void> {
    for (const source of splitSteps(this.source, language)) {
      const parents = [...this.ancestors, this].flatMap((run) => run.ids);
      const cell = `cell-${++lastId}`;
      this.ids.push(cell);
      this.#runtime.send({
        type: "evaluate",
        cell,
        language,
        source,
        parents,
        container,
        redefine: true,
      });
      const { cause, status, result, error } = await new Promise<Ending>(
        (resolve) => (this.#finishStep = resolve),
      );
      this.#finishStep = this.#prompt = undefined;
      this.result = { status, stdout: withoutColours(this.result.stdout), result, error };
      // A transcript may show an exception on purpose, and go on.
      if (cause !== null && cause !== "exception") this.outdated = true;
      if (this.outdated) break;
    }
    this.#drawn = { ...this.#drawn, result: this.result };
    await this.#draw();
  }

  receive(event: RuntimeEvent): void {
    if (event.type === "output") {
      if (event.output.type === "stream" && this.running) this.result.stdout += event.output.text;
      this.#show(event.output);
    } else if (event.type === "prompt") {
      const onAnswer = (text: string | null) => {
        this.#runtime.send({ type: "line", prompt: event.prompt, text });
        this.#prompt = undefined;
        void this.#draw();
      };
      this.#prompt = { text: event.text, onAnswer };
      void this.#draw();
    } else if (event.type === "evaluated") {
      for (const { id } of event.defined) if (id.startsWith("module:")) this.modules.add(id);
      for (const id of event.inputs) this.inputs.add(id);
      if (event.output) this.#show(event.output);
      this.#finishStep?.(event);
    } else if (event.type === "notice" && this.running) {
      this.#show({ type: "error", text: event.message });
    } else if (event.type === "down") {
      this.outdated = true;
      if (!this.running) return;
      const error = `${event.message}\nRun the cell again to start a new runtime.`;
      this.#show({ type: "error", text: error });
      this.#finishStep?.({ status: "error", result: null, error, cause: "killed" });
    }
  }

  /** Clears the output, and has the evaluator drop what the run left. */
  discard(): void {
    this.#drawn = startRun();
    this.#prompt = undefined;
    void this.#draw();
    this.#discarded = this.outdated = true;
    for (const cell of this.ids) this.#runtime.send({ type: "forget", cell });
  }

  #show(output: Output): void {
    this.#drawn = withOutput(this.#drawn, output);
    void this.#draw();
  }

  async #draw(): Promise<void> {
    if (this.#discarded) return;
    const [outputs, prompt] = [this.#drawn.outputs, this.#prompt];
    // If the renderer could not be loaded, the engine reports that.
    (await this.#list.catch(() => undefined))?.update(outputs, prompt);
  }
}
