// Compiles one package in a VM of its own. No cell and no unrelated package has run there, so the
// result depends only on what its name in the cache is made from.

import { INSTALLED } from "../pack/layout.ts";
import { importNode, inNode } from "../runtime/assets.ts";
import { isPhone } from "../runtime/browser.ts";
import { encodePacket } from "../runtime/external-format.ts";
import { withoutColours } from "../runtime/outputs.ts";
import type { RuntimeClient } from "../runtime/protocol.ts";
import { Unavailable } from "./release.ts";
import type { Files } from "./release.ts";
import type { InstallRequest } from "./request.ts";

const JOB_FILE = "/tmp/job";
const RESULT_FILE = "/tmp/compiled.tar";

/** Each VM takes a few hundred megabytes while it compiles a large package. */
const MOST_WORKERS = 4;
const REPORTED_LINES = 30;

/** With its excerpt. Other files are compiled after an error, and their warnings would bury it. */
const ERLANG_WARNING = /^\S+ Warning: .*\n(?:%.*\n)*/gm;

/** What `Beampad.Packages.Builder` reads. */
export interface Job extends Pick<InstallRequest, "config" | "environment"> {
  app: string;
  version: string;
  env: string;
  /** At any depth. */
  dependencies: string[];
}

export type Writable = Pick<RuntimeClient, "writeFile">;

function writeFolder(runtime: Writable, folder: string, files: Files): void {
  // Sending a view to a worker would copy the whole archive behind it.
  for (const [path, bytes] of files) runtime.writeFile(`${folder}/${path}`, new Uint8Array(bytes));
}

/** Puts a compiled application where it was compiled, so that paths in its code still hold. */
export function place(runtime: Writable, app: string, files: Files): void {
  writeFolder(runtime, `${INSTALLED}/lib/${app}`, files);
}

export async function workerCount(): Promise<number> {
  if (isPhone()) return 1;
  const cores = inNode
    ? (await importNode<typeof import("node:os")>("os")).availableParallelism()
    : navigator.hardwareConcurrency;
  return Math.min(cores || 1, MOST_WORKERS);
}

function failureIn(printed: string): Unavailable {
  const lines = withoutColours(printed).replace(ERLANG_WARNING, "").split("\n");
  const shown = lines.filter((line) => line.trim() !== "").slice(-REPORTED_LINES);
  return new Unavailable(shown.map((line) => `    ${line}`).join("\n"));
}

function evaluate(runtime: RuntimeClient, source: string, signal: AbortSignal): Promise<void> {
  let onAbort: () => void;
  return new Promise<void>((resolve, reject) => {
    let printed = "";
    const fail = (error: string) => reject(failureIn(`${printed}\n${error}`));
    onAbort = () => reject(signal.reason);
    // Not with the option `signal`: Node 20 can forget to remove such a listener, and then warns.
    signal.addEventListener("abort", onAbort);
    runtime.subscribe((event) => {
      if (event.type === "output" && event.output.type === "stream") printed += event.output.text;
      else if (event.type === "notice") printed += `${event.message}\n`;
      else if (event.type === "prompt") {
        runtime.send({ type: "line", prompt: event.prompt, text: null });
      } else if (event.type === "down") fail(event.message);
      else if (event.type === "evaluated" && event.status === "error") fail(event.error ?? "");
      else if (event.type === "evaluated" && event.result !== ":ok") fail("");
      else if (event.type === "evaluated") resolve();
    });
    runtime.send({ type: "evaluate", cell: "build", language: "elixir", source });
  }).finally(() => signal.removeEventListener("abort", onAbort));
}

export interface Build {
  job: Job;
  source: Files;
  /** The compiled files of each of the job's dependencies. */
  dependencies: Map<string, Files>;
}

/** Gives a tar archive of the compiled application, and closes the runtime. */
export async function build(
  runtime: RuntimeClient,
  { job, source, dependencies }: Build,
  signal: AbortSignal,
): Promise<Uint8Array> {
  try {
    for (const [app, files] of dependencies) place(runtime, app, files);
    writeFolder(runtime, `${INSTALLED}/deps/${job.app}`, source);
    runtime.writeFile(JOB_FILE, encodePacket(job));
    await evaluate(
      runtime,
      `Beampad.Packages.Builder.run("${JOB_FILE}", "${RESULT_FILE}")`,
      signal,
    );
    const archive = await runtime.readFile(RESULT_FILE);
    if (!archive) throw new Unavailable("    it left no compiled files");
    return archive;
  } finally {
    void runtime.close();
  }
}
