// The VM against whole releases of OTP: the installed one, and OTP 28.

import assert from "node:assert/strict";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { fileURLToPath } from "node:url";
import { findInstallation } from "../../scripts/build/installation.ts";
import { listFiles } from "../../www/pack/disk.ts";
import { assertSame, findCases, runCases } from "../differential/harness.ts";
import type { Run } from "../differential/harness.ts";
import { succeed, temporaryFolder } from "../support/process.ts";
import { hasOtp28, installOtp28 } from "./otp28.ts";

const path = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));
const lines = (text: string) => text.split("\n").filter(Boolean);

const APPLICATIONS = ["erts", "kernel", "stdlib", "compiler", "eunit", "syntax_tools", "xmerl"];
/** The first needs an application that the wheel lacks. The others print PCRE's errors, which PCRE2 words anew. */
const BEYOND_OTP_28 = /pack_headers|regex_calls|regex_errors/;

const cases = [
  ...findCases().map((name) => path(`../differential/${name}`)),
  ...listFiles(path("cases")),
].filter((file) => file.endsWith(".erl") && !BEYOND_OTP_28.test(file));

const cwd = temporaryFolder();
await succeed(["erlc", "-W0", path("release_checks.erl"), ...cases], { cwd });

// The wheel has no compiler, so both sides borrow the installed one.
const compiler = await succeed(["elixir", "--eval", "IO.write(:code.lib_dir(:compiler))"]);
cpSync(join(compiler, "ebin"), cwd, { recursive: true });

const ours = (root: string) => [
  ...[process.execPath, "--import", import.meta.resolve("tsx"), path("erl.ts"), root],
];
const check = (erl: string[], name: string) => [...erl, "-noshell", "-run", "release_checks", name];

/** The names in the first column of the table of what is left out. A `*` stands for any text. */
function documentedGaps(): RegExp[] {
  const page = readFileSync(path("../../docs/limits.md"), "utf8");
  const table = page.split("## Built-ins that are left out")[1].split("\n## ")[0];
  const names = lines(table).flatMap((row) => row.split("|")[1]?.match(/(?<=`)\w+:[^`]+/g) ?? []);
  return names.map((name) => new RegExp(`^${name.replaceAll("*", ".*")}(/\\d+)?$`));
}

/** OTP 28 blames the errors of `iolist_to_iovec` on a function inside its emulator, and we do not. */
function comparable({ stdout, outcome }: Run): Run {
  return { stdout: stdout.replaceAll(/(iolist_to_iovec.*badarg),.*/g, "$1"), outcome };
}

function testRelease(root: string, erl: string[]): void {
  test("every function of every module translates", async () => {
    const results = lines(
      await succeed([...check(ours(root), "translate"), ...APPLICATIONS], { cwd }),
    );
    assert.ok(results.length > 200);
    const failures = results.filter((line) => !line.endsWith(" true"));
    assert.deepEqual(failures, []);
  });

  test("every built-in is there, or is documented and says that it is not", async () => {
    const all = await succeed([...check(erl, "list_builtins"), ...APPLICATIONS], { cwd });
    assert.ok(lines(all).length > 600);
    writeFileSync(join(cwd, "builtins"), all);
    const missing = await succeed([...check(ours(root), "missing_builtins"), "builtins"], { cwd });
    const gaps = documentedGaps();
    const faults = lines(missing).filter((line) => {
      const [name, call] = line.split(" ");
      return !gaps.some((gap) => gap.test(name)) || !["private", "explains"].includes(call);
    });
    assert.deepEqual(faults, []);
  });
}

describe("the installed OTP", () => {
  testRelease(findInstallation().erlangRoot, ["erl"]);
});

describe("OTP 28", { skip: !hasOtp28 && "its emulator is for Linux on x86-64" }, async () => {
  const { root, erl } = await installOtp28();
  testRelease(root, erl);

  test("standard input and output work", async () => {
    const echo = 'io:put_chars([string:uppercase(io:get_line("")), atom_to_list(io:get_line(""))])';
    const command = [...ours(root), "-noshell", "-eval", `${echo}, halt().`];
    assert.equal(await succeed(command, { cwd, input: "été\n" }), "ÉTÉ\neof");
  });

  test("the Erlang cases print what they do on its own emulator", async (context) => {
    const [expected, actual] = await Promise.all([
      runCases(check([...erl, "+S", "1"], "run_cases"), cases, cwd),
      runCases(check(ours(root), "run_cases"), cases, cwd),
    ]);
    for (const file of cases) {
      await context.test(file.replace(path(".."), ""), () => {
        assertSame(comparable(expected.get(file)!), comparable(actual.get(file)!));
      });
    }
  });
});
