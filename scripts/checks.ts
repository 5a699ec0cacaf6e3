import { BuildError } from "./build/command.ts";

/** Runs the checks that the command line names, or all. One that fails does not stop the rest. */
export async function runChecks(checks: Record<string, () => Promise<void>>): Promise<void> {
  const all = Object.keys(checks);
  const named = process.argv.slice(2);
  const unknown = named.find((name) => !all.includes(name));
  if (unknown) throw new BuildError(`no check is called ${unknown}; there are ${all.join(", ")}`);

  const summary = [];
  let failed = false;
  for (const name of named.length > 0 ? named : all) {
    console.log(`\n== ${name}`);
    const start = performance.now();
    const error = await checks[name]!().catch((error: Error) => error);
    if (error) console.error(error.message);
    failed ||= Boolean(error);
    const seconds = Math.round((performance.now() - start) / 1000);
    summary.push(`${name}: ${error ? "FAILED" : "ok"} (${seconds} s)`);
  }
  console.log(`\n${summary.join("\n")}`);
  if (failed) process.exitCode = 1;
}
