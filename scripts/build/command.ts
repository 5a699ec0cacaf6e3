import { execFileSync, spawn } from "node:child_process";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../../", import.meta.url));

/** A failure that its message explains in full, so it is shown without a stack trace. */
export class BuildError extends Error {}

export interface CommandOptions {
  cwd?: string;
  env?: Record<string, string>;
}

function spawnOptions({ cwd = root, env }: CommandOptions) {
  const PATH = join(root, "node_modules/.bin") + delimiter + process.env.PATH;
  return { cwd, env: { ...process.env, PATH, ...env } };
}

/** Runs a program on our terminal, and rejects if it fails. */
export function run(program: string, args: string[], options: CommandOptions = {}): Promise<void> {
  return new Promise((resolve, reject) => {
    spawn(program, args, { ...spawnOptions(options), stdio: ["ignore", "inherit", "inherit"] })
      .on("error", (error) => reject(new BuildError(`cannot run ${program}: ${error.message}`)))
      .on("exit", (status) => {
        if (status === 0) resolve();
        else reject(new BuildError(`failed: ${program} ${args.join(" ")}`));
      });
  });
}

export function capture(program: string, args: string[], options: CommandOptions = {}): string {
  const maxBuffer = 64 << 20;
  return execFileSync(program, args, { ...spawnOptions(options), encoding: "utf8", maxBuffer });
}

export async function main(work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    console.error(error instanceof BuildError ? error.message : error);
    process.exitCode = 1;
  }
}
