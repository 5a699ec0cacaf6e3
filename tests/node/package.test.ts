// The npm package as its users get it: installed elsewhere, with only Node on PATH.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { join } from "node:path";
import { before, test } from "node:test";
import { cache } from "../../scripts/build/cache.ts";
import { findProgram, launchChromium, root, serve } from "../support/browser.ts";
import { examples } from "../support/docs.ts";
import { startServer, succeed, temporaryFolder } from "../support/process.ts";

const tool = (name: string) => join(root, "node_modules/.bin", name);
const NOTEBOOK = "# N\n\n## S\n\n```elixir\n6 * 7\n```\n";
const EXAMPLE = examples("library.md", "js")[0];

const cwd = temporaryFolder({
  "package.json": '{ "type": "module" }',
  "n.livemd": NOTEBOOK,
  "example.js": `${EXAMPLE}console.log(result);`,
  "index.html": '<script type="module" src="main.ts"></script>',
  "main.ts": `${EXAMPLE}
    import { Notebook } from "beampad";
    const notebook = await Notebook.open(${JSON.stringify(NOTEBOOK)});
    const second: string | null = (await notebook.evaluate(notebook.codeCells[0].id)).result;
    document.body.textContent = \`results: \${result} \${second}\`;
    // @ts-expect-error The types know the languages.
    export const wrong = () => session.evaluate("", { language: "cobol" });`,
});
const env = { PATH: temporaryFolder() };
const npx = (...args: string[]) => succeed(["npx", "--no", "--", "beampad", ...args], { cwd, env });
const quietly = ["--no-audit", "--no-fund"];

before(async () => {
  for (const name of ["npx", "sh"]) fs.symlinkSync(findProgram(name), join(env.PATH, name));
  fs.symlinkSync(process.execPath, join(env.PATH, "node"));
  const packed = await succeed(["npm", "pack", "--ignore-scripts", "--pack-destination", cwd], {
    cwd: root,
  });
  await succeed(["npm", "install", ...quietly, `./${packed.trim().split("\n").at(-1)}`], { cwd });
});

test("the tarball's command runs a notebook, writes a site and serves it", async (t) => {
  assert.equal(await npx("run", "n.livemd"), "42\n");
  await npx("site", "out", "n.livemd");
  const { url, stop } = await startServer(
    [join(cwd, "node_modules/.bin/beampad"), "serve", "out", "-p", "0"],
    cwd,
  );
  t.after(stop);
  assert.equal(await (await fetch(`${url}notebooks/n.livemd`)).text(), NOTEBOOK);
});

test("the library's example runs in Node", async () => {
  assert.equal(await succeed(["node", "example.js"], { cwd, env }), "42\n");
});

test("the library has types, and works in a Vite project, built and in development", async (t) => {
  const options = ["--strict", "--noEmit", "--module", "nodenext", "--target", "es2022"];
  await succeed([tool("tsc"), ...options, "main.ts"], { cwd });
  await succeed([tool("vite"), "build", "--base", "./"], { cwd });

  const [browser, built] = await Promise.all([launchChromium(), serve(join(cwd, "dist"))]);
  t.after(() => Promise.all([browser.close(), built.close()]));
  const development = await startServer([tool("vite"), "--host", "127.0.0.1"], cwd);
  t.after(development.stop);
  for (const { url } of [built, development]) {
    const page = await browser.newPage();
    page.on("pageerror", (error) => console.error(error));
    await page.goto(url);
    await page.getByText("results: 42 42").waitFor({ timeout: 90_000 });
  }
});

test("installing from a git URL builds the package", async () => {
  const cwd = temporaryFolder({ "package.json": "{}", "n.livemd": NOTEBOOK });
  const install = ["npm", "install", ...quietly, "--prefer-offline", `git+file://${root}`];
  await succeed(install, { cwd, env: { BEAMPAD_CACHE: cache }, silenceLimit: 900_000 });
  assert.equal(await succeed(["npx", "--no", "beampad", "run", "n.livemd"], { cwd }), "42\n");
});
