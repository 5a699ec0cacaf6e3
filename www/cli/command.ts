import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { getSystemErrorMap } from "node:util";
import { siteUrl } from "../runtime/site.ts";

/** The folder that holds this copy of Beampad. */
export const packageFolder = fileURLToPath(new URL(".", siteUrl));

export interface CliCommand {
  usage: string;
  summary: string;
  details: string;
  /** Gives the exit status. */
  run(args: string[]): Promise<number>;
}

/** The command line is wrong. */
export class UsageError extends Error {}

/** "no such file or directory", without Node's error code and system call. */
export function describeError(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return (errno && getSystemErrorMap().get(errno)?.[1]) || message || String(error);
}

export function readInput(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (cause) {
    throw new Error(`cannot read ${path}: ${describeError(cause)}`, { cause });
  }
}

export function warn(message: string): void {
  console.error(`warning: ${message}`);
}
