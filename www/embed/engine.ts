// What the embed's buttons do. Cells of a page come and go and belong to no document, so the rule
// is simpler than a notebook's: a cell is current while its source and the runs above it are the
// ones that it ran with. The renderer, the editor and the .livemd reader each load on first use.

import type { OutputHost, OutputList, Widgets } from "../output/index.ts";
import type { EvaluationResult, Language, RuntimeEvent } from "../runtime/protocol.ts";
import { siteUrl } from "../runtime/site.ts";
import type { CellElement } from "./cell-element.ts";
import { CellRun } from "./cell-run.ts";
import type { NotebookSource, ReadNotebook } from "./notebook.ts";
import { PageRuntime } from "./page-runtime.ts";

/** Cells that share variables. They run one at a time, in one of the evaluator's containers. */
interface Session {
  container: string;
  queue: Promise<unknown>;
}

/** A press of Run. */
interface Job {
  cell: CellElement;
  session: Session;
  stopped: boolean;
  /** The cell being evaluated for it: itself, or one above. */
  current?: CellElement;
}

const STOPPED: EvaluationResult = { status: "error", stdout: "", result: null, error: "Stopped." };

const runtime = new PageRuntime(receive);
const sessions = new Map<string | HTMLElement, Session>();
const runs = new Map<CellElement, CellRun>();
const jobs = new Set<Job>();
const lists = new WeakMap<CellElement, Promise<OutputList>>();
let widgets: Promise<Widgets> | undefined;
let lastContainer = 0;

const loadRenderer = () => import("./outputs.ts");

function receive(event: RuntimeEvent): void {
  void widgets?.then(
    (widgets) => widgets.receive(event),
    () => {},
  );
  for (const run of runs.values()) {
    if (!("cell" in event) || run.ids.includes(event.cell)) run.receive(event);
  }
  if (event.type !== "progress" && event.type !== "ready") return;
  const percent = event.type === "progress" && Math.floor((100 * event.loaded) / event.total);
  const activity = percent === false ? "Running…" : `Loading… ${percent}%`;
  for (const { current } of jobs) current?.showActivity(activity);
}

function outputHost(cell: CellElement, widgets: Widgets): OutputHost {
  return {
    widgets,
    setInput(id, value) {
      runtime.current?.send({ type: "input", id, value });
      for (const run of [...runs.values()].filter(({ inputs }) => inputs.has(id))) {
        run.outdated = true;
        if (run.cell.membership?.reevaluateAutomatically) void run.cell.run();
      }
    },
    click: (id) => runtime.current?.send({ type: "click", id }),
    tablePage: (query) => runtime.connect().request({ type: "table_page", ...query }),
    download: (id) => runtime.connect().request({ type: "download", id }),
    evaluate: () => void cell.run(),
  };
}

function outputList(cell: CellElement): Promise<OutputList> {
  const create = async () => {
    widgets ??= loadRenderer().then(({ Widgets }) => new Widgets());
    const [renderer, state] = await Promise.all([loadRenderer(), widgets]);
    renderer.adoptOutputStyles(cell.output);
    cell.output.replaceChildren();
    return new renderer.OutputList(cell.output, outputHost(cell, state));
  };
  if (!lists.has(cell)) lists.set(cell, create());
  return lists.get(cell)!;
}

function sessionOf(cell: CellElement): Session {
  const key = cell.membership?.notebook ?? (cell.getAttribute("session") || cell);
  if (!sessions.has(key)) {
    sessions.set(key, { container: `session-${++lastContainer}`, queue: Promise.resolve() });
  }
  return sessions.get(key)!;
}

function isCurrent(run: CellRun | undefined, above: CellRun[]): run is CellRun {
  if (!run || run.outdated || run.source !== run.cell.source) return false;
  return run.ancestors.length === above.length && run.ancestors.every((a, i) => a === above[i]);
}

async function evaluate(job: Job, cell: CellElement, above: CellRun[]): Promise<CellRun> {
  runs.get(cell)?.discard();
  const run = new CellRun(cell, [...above], runtime.connect(), outputList(cell));
  runs.set(cell, run);
  job.current = cell;
  cell.showActivity(runtime.ready ? "Running…" : "Loading…");
  await run.evaluate(job.session.container, cell.language as Language);
  job.current = undefined;
  cell.showActivity("");

  // There is one VM, so a module that this cell replaced must be defined again by its other owner.
  for (const other of runs.values()) {
    if (other === run || above.includes(other)) continue;
    other.outdated ||= [...other.modules].some((module) => run.modules.has(module));
  }
  await outputList(cell);
  const detail = { ...run.result, source: run.source, language: cell.language };
  cell.dispatchEvent(new CustomEvent("beampad-result", { detail, bubbles: true, composed: true }));
  return run;
}

async function carryOut(job: Job): Promise<EvaluationResult> {
  for (const [name, bytes] of (await job.cell.membership?.files()) ?? []) {
    runtime.provideFile(`files/${name}`, bytes);
  }
  const above: CellRun[] = [];
  for (const cell of await job.cell.ancestors()) {
    if (job.stopped) return STOPPED;
    // On a docs page an example may fail on purpose; in a notebook a failure stops what follows.
    const blocks = ({ result }: CellRun) =>
      result.status === "error" &&
      cell.membership !== undefined &&
      !cell.membership.continueOnError;
    const earlier = runs.get(cell);
    const reusable = isCurrent(earlier, above) && !blocks(earlier);
    const run = reusable ? earlier : await evaluate(job, cell, above);
    if (blocks(run) || (run.outdated && run.result.status === "error")) {
      const error = "This cell did not run, because a cell above it failed.";
      if (!job.stopped) (await outputList(job.cell)).update([{ type: "error", text: error }]);
      return job.stopped ? STOPPED : { ...STOPPED, error };
    }
    above.push(run);
  }
  return job.stopped ? STOPPED : (await evaluate(job, job.cell, above)).result;
}

/** `stopped`: the reader pressed Stop while this module was loading. */
export async function run(cell: CellElement, stopped: boolean): Promise<EvaluationResult> {
  if (stopped) return STOPPED;
  if (cell.language !== "elixir" && cell.language !== "erlang") {
    throw new Error(`A cell's language is "elixir" or "erlang", not "${cell.language}".`);
  }
  runtime.connect();
  const job: Job = { cell, session: sessionOf(cell), stopped };
  jobs.add(job);
  cell.showActivity("Waiting…");
  const result = job.session.queue.then(() => carryOut(job));
  job.session.queue = result.catch(() => {});
  try {
    return await result;
  } finally {
    jobs.delete(job);
    cell.showActivity("");
  }
}

export function stop(cell: CellElement): void {
  // Stopping a cell that waits stops what it waits for, or the button would seem to do nothing.
  const waiting = [...jobs].filter((job) => job.cell === cell).map((job) => job.session);
  for (const job of jobs) {
    if (job.current !== cell && !waiting.includes(job.session)) continue;
    job.stopped = true;
    if (!job.current) continue;
    runs.get(job.current)!.outdated = true;
    runtime.current?.send({ type: "interrupt", container: job.session.container });
  }
}

export function forget(cell: CellElement): void {
  const run = runs.get(cell);
  run?.discard();
  // A run that is being stopped stays until the evaluator has answered for it.
  if (!run?.running) runs.delete(cell);
  const own = sessions.get(cell);
  if (own && !run?.running) {
    sessions.delete(cell);
    runtime.current?.send({ type: "drop_container", container: own.container });
  }
}

export async function attachEditor(cell: CellElement): Promise<void> {
  const ask = async <Type extends "complete" | "hover" | "signature">(
    type: Type,
    position: { before: string; after: string },
  ) => {
    // Suggestions are not worth a download that the reader has not asked for.
    if (!runtime.ready) return null;
    const parents = (await cell.ancestors()).flatMap((above) => runs.get(above)?.ids ?? []);
    const request = { type, language: cell.language as Language, parents, ...position };
    return runtime
      .connect()
      .request(request)
      .catch(() => null);
  };
  (await import("./editor.ts")).replaceField(cell, {
    complete: (position) => ask("complete", position),
    hover: (position) => ask("hover", position),
    signature: (position) => ask("signature", position),
  });
}

export async function readNotebook(source: NotebookSource): Promise<ReadNotebook> {
  return (await import("./notebook.ts")).readNotebook(source);
}

/** The address that opens the cell's code in the app at `app`, or in the one beside embed.js. */
export async function appLink(cell: CellElement, app: string | undefined): Promise<string> {
  const fragment = await (await import("./notebook.ts")).shareFragment(cell);
  return new URL(fragment, app ? new URL(app, document.baseURI) : new URL("index.html", siteUrl))
    .href;
}
