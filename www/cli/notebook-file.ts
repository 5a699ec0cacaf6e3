import { NotebookController } from "../notebook/controller.ts";
import type { ControllerOptions } from "../notebook/controller.ts";
import { readInput, warn } from "./command.ts";

/** Reads a notebook from disk, and prints its warnings. */
export async function openNotebook(
  file: string,
  options?: ControllerOptions,
): Promise<NotebookController> {
  const notebook = await NotebookController.open(readInput(file), options).catch((cause: Error) => {
    throw new Error(`${file}: ${cause.message}`, { cause });
  });
  for (const { line, message } of notebook.warnings) {
    warn(`${file}${line === null ? "" : `:${line}`}: ${message}`);
  }
  return notebook;
}
