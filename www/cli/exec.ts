import * as fs from "node:fs";
import { dirname, resolve } from "node:path";
import { PACKAGES, RUNTIME_ROOT } from "../pack/layout.ts";
import { downloadRuntime, fetchPack } from "../runtime/downloads.ts";
import { Emulator } from "../runtime/emulator.ts";
import { DIRECTORY, PackedFiles } from "../runtime/packs.ts";
import type { FileSource, Listing } from "../runtime/packs.ts";
import { UsageError } from "./command.ts";
import type { CliCommand } from "./command.ts";

const isWithin = (path: string, folder: string) =>
  path === folder || path.startsWith(folder === "/" ? folder : `${folder}/`);

function stat(path: string): fs.Stats | undefined {
  try {
    return fs.statSync(path);
  } catch {
    return undefined;
  }
}

export function readDisk(path: string): Listing | Uint8Array | undefined {
  try {
    if (!stat(path)?.isDirectory()) return fs.readFileSync(path);
    const listing: Listing = new Map(path === "/" ? [[RUNTIME_ROOT.slice(1), DIRECTORY]] : []);
    for (const name of fs.readdirSync(path)) {
      const stats = stat(resolve(path, name));
      if (stats?.isDirectory()) listing.set(name, DIRECTORY);
      else if (stats?.isFile()) listing.set(name, stats.size);
    }
    return listing;
  } catch {
    return undefined;
  }
}

/** The folders that the script may read: the current one and its own, neither inside the other. */
function readableFolders(script: string): string[] {
  const folders = new Set([RUNTIME_ROOT, process.cwd()]);
  if (stat(script)?.isFile()) folders.add(dirname(resolve(script)));
  return [...folders].filter(
    (folder) => ![...folders].some((other) => other !== folder && isWithin(folder, other)),
  );
}

async function run(args: string[]): Promise<number> {
  if (args[0] === undefined) throw new UsageError("which script?");
  const [{ module, packages }, packed] = await Promise.all([
    downloadRuntime(() => {}),
    PackedFiles.open(fetchPack),
  ]);
  for (const { index } of packages) packed.add(index);
  const files: FileSource = {
    read: (path) => (isWithin(path, RUNTIME_ROOT) ? packed.read(path) : readDisk(path)),
  };

  let halted!: (status: number) => void, crashed!: (error: unknown) => void;
  const ended = new Promise<number>((resolve, reject) => ([halted, crashed] = [resolve, reject]));
  const output = (fd: number, bytes: Uint8Array) =>
    (fd === 1 ? process.stdout : process.stderr).write(bytes);
  const emulator = await Emulator.create(module, { files, output, halted, crashed });

  const mounts = readableFolders(args[0]);
  for (const folder of mounts) emulator.machine.mount(folder);
  if (!mounts.some((folder) => isWithin("/tmp", folder))) emulator.machine.makeDirectory("/tmp");
  const colours = process.stdout.isTTY && process.stderr.isTTY && !process.env.NO_COLOR;
  await emulator.boot({
    args: [
      ...packages.flatMap(({ name }) => ["-pz", `${PACKAGES}/${name}/ebin`]),
      ...(colours ? ["-elixir", "ansi_enabled", "true"] : []),
      ...["-noshell", "-s", "elixir", "start_cli", "-extra", ...args],
    ],
    env: process.env,
    cwd: process.cwd(),
  });

  const { BEAMPAD_COLLECTOR: collector, BEAMPAD_COMPILER: compiler } = process.env;
  if (collector === "stress") emulator.machine.stressCollector();
  if (compiler !== "off") emulator.machine.enableCompiler(compiler === "eager");

  const closeInput = () => emulator.use((machine) => machine.closeInput(0));
  process.stdin
    .on("data", (bytes: Buffer) => emulator.use((machine) => machine.input(0, bytes)))
    .on("end", closeInput)
    .on("error", closeInput);
  return ended.finally(() => process.stdin.destroy());
}

export const exec: CliCommand = {
  usage: "SCRIPT.exs [ARGUMENT…]",
  summary: "run an Elixir script",
  details: `Does what \`elixir SCRIPT.exs ARGUMENT…\` does, with the same output and exit status. The
current folder and the script's can be read at their own paths; writes stay in memory.`,
  run,
};
