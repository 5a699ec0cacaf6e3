import { parseArgs } from "node:util";
import { UsageError, warn } from "./command.ts";
import type { CliCommand } from "./command.ts";
import { openNotebook } from "./notebook-file.ts";

async function run(args: string[]): Promise<number> {
  const { positionals } = parseArgs({ args, allowPositionals: true });
  const [file] = positionals;
  if (file === undefined || positionals.length > 1) throw new UsageError("give one notebook");
  const { text, warnings } = (await openNotebook(file)).toLiveMarkdown();
  for (const { message } of warnings) warn(`${file}: ${message}`);
  process.stdout.write(text);
  return 0;
}

export const fmt: CliCommand = {
  usage: "NOTEBOOK",
  summary: "print a notebook as Beampad would save it",
  details: `Reads a .livemd or Markdown file and prints it as Beampad would save it. The file is not
changed and nothing is evaluated. Warnings go to standard error.`,
  run,
};
