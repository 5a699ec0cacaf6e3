// A step's output is a folder named by a hash of its inputs. Checkouts may share the cache
// (BEAMPAD_CACHE), so a step runs under a lock and appears by one rename.

import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { join, relative, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { listFiles } from "../../www/pack/disk.ts";
import { root } from "./command.ts";

export const cache = resolve(process.env.BEAMPAD_CACHE ?? join(root, "target/cache"));

const VERSIONS_KEPT = 8;

export function hash(...parts: (string | Uint8Array)[]): string {
  const digest = createHash("sha256");
  for (const part of parts) digest.update(`${part.length}:`).update(part);
  return digest.digest("hex").slice(0, 20);
}

/** Hashes the names and contents of files and folders of the repository; missing ones are skipped. */
export function hashFiles(...paths: string[]): string {
  const files = paths.flatMap((path) => listFiles(resolve(root, path)));
  return hash(...files.flatMap((file) => [relative(root, file), fs.readFileSync(file)]));
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

export async function withLock<T>(name: string, work: () => Promise<T>): Promise<T> {
  fs.mkdirSync(cache, { recursive: true });
  const lock = join(cache, `${name}.lock`);
  for (let attempt = 0; ; attempt++) {
    try {
      // A symbolic link is made atomically together with its text, which names the owner.
      fs.symlinkSync(String(process.pid), lock);
      break;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    }
    const owner = await fs.promises.readlink(lock).catch(() => undefined);
    if (owner && !isRunning(Number(owner))) fs.rmSync(lock, { force: true });
    else if (attempt === 0) console.error(`${name}: waiting for another build`);
    await sleep(200);
  }
  try {
    return await work();
  } finally {
    fs.rmSync(lock, { force: true });
  }
}

function evictOldVersions(folder: string): void {
  const versions = fs.readdirSync(folder).map((name) => join(folder, name));
  versions.sort((a, b) => fs.statSync(b).mtimeMs - fs.statSync(a).mtimeMs);
  for (const old of versions.slice(VERSIONS_KEPT)) fs.rmSync(old, { recursive: true });
}

export async function timed(name: string, work: () => Promise<void>): Promise<void> {
  const start = performance.now();
  console.error(`${name}: building`);
  await work();
  console.error(`${name}: done in ${((performance.now() - start) / 1000).toFixed(1)} s`);
}

/** Gives the folder that `build` fills for these inputs, and runs it only if there is none yet. */
export async function step(
  name: string,
  inputs: string[],
  build: (output: string) => Promise<void>,
): Promise<string> {
  const output = join(cache, name, hash(...inputs));
  if (!fs.existsSync(output)) {
    await withLock(name, async () => {
      if (fs.existsSync(output)) return;
      const draft = join(cache, name, "draft");
      fs.rmSync(draft, { recursive: true, force: true });
      fs.mkdirSync(draft, { recursive: true });
      await timed(name, () => build(draft));
      fs.renameSync(draft, output);
      evictOldVersions(join(cache, name));
    });
  }
  fs.utimesSync(output, new Date(), new Date());
  return output;
}

/** Copies a step's output to where the `imports` of package.json look for it. */
export function install(output: string, name: string): void {
  const target = join(root, "target/bindings", name);
  const stamp = join(target, "source");
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, "utf8") === output) return;
  fs.rmSync(target, { recursive: true, force: true });
  fs.cpSync(output, target, { recursive: true });
  fs.writeFileSync(stamp, output);
}
