import assert from "node:assert/strict";
import * as fs from "node:fs";
import { delimiter, join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { readChunks, writeChunks } from "../../www/pack/beam-file.ts";
import { examples } from "../support/docs.ts";
import { beampad, execute, libraryFolder, succeed, temporaryFolder } from "../support/process.ts";

/** Evaluates with the library that the site itself carries. */
async function evaluateIn(site: string, ...cells: [source: string, language?: string][]) {
  fs.writeFileSync(join(site, "package.json"), '{ "type": "module" }');
  const { Session } = await import(pathToFileURL(join(site, "index.js")).href);
  const session = await Session.start();
  const answers = await Promise.all(
    cells.map(([source, language]) => session.evaluate(source, { language })),
  );
  await session.close();
  return answers.map(({ result, error }) => result ?? error);
}

test("the example in the docs publishes a Mix project that cells can install and call", async () => {
  const cwd = temporaryFolder({
    "mix.exs": `defmodule Greeter.MixProject do
      use Mix.Project
      def project, do: [app: :greeter, version: "1.2.3"]
    end`,
    "lib/greeter.ex": `defmodule Greeter do
      @moduledoc "Greets."
      def hello, do: File.read!(Application.app_dir(:greeter, "priv/word"))
    end`,
    "priv/word": "hallo",
    "include/greeter.hrl": "-define(ANSWER, 42).\n",
    "guides/tour.livemd": "# The tour\n\n## One\n\n![](files/shown.png)\n",
    "guides/files/shown.png": "image",
    "guides/files/private.txt": "not named",
    "bin/npx": `#!/bin/sh\nshift\nexec ${beampad.map((word) => `"${word}"`).join(" ")} "$@"\n`,
  });
  fs.chmodSync(join(cwd, "bin/npx"), 0o755);
  const env = { PATH: join(cwd, "bin") + delimiter + process.env.PATH };
  await succeed(["sh", "-ec", examples("publishing.md", "sh")[0]], { cwd, env });

  const site = join(cwd, "public");
  const { title, notebooks } = JSON.parse(fs.readFileSync(join(site, "site.json"), "utf8"));
  assert.deepEqual(
    [title, notebooks],
    ["Greeter", [{ name: "The tour", path: "notebooks/tour.livemd" }]],
  );
  assert.deepEqual(fs.readdirSync(join(site, "notebooks/files")), ["shown.png"]);
  const results = await evaluateIn(
    site,
    ['Mix.install([{:greeter, "~> 1.2"}])'],
    ["{Greeter.hello(), elem(Code.fetch_docs(Greeter), 4)}"],
    [
      '-module(m).\n-export([f/0]).\n-include_lib("greeter/include/greeter.hrl").\nf() -> ?ANSWER.',
      "erlang",
    ],
    [":m.f()"],
  );
  assert.deepEqual(results.toSpliced(2, 1), [":ok", '{"hallo", %{"en" => "Greets."}}', "42"]);
});

test("a library that the system installed runs once it is packed", async () => {
  const site = join(temporaryFolder(), "site");
  await succeed([...beampad, "site", site, "--pack", await libraryFolder("getopt")]);
  const parse = 'getopt:parse([{n, $n, "n", integer, ""}], "-n 3").';
  assert.deepEqual(await evaluateIn(site, [parse, "erlang"]), ["{ok,{[{n,3}],[]}}"]);
});

test("NIFs, code from a newer OTP and missing dependencies are warned of", async () => {
  const native = fs.readFileSync(join(await libraryFolder("crypto"), "ebin/crypto.beam"));
  const chunks = readChunks(
    fs.readFileSync(join(await libraryFolder("getopt"), "ebin/getopt.beam")),
  );
  chunks.get("Code")!.writeUInt32BE(250, 8);
  const cwd = temporaryFolder({
    "odd/ebin/odd.app": '{application, odd, [{vsn, "1"}, {applications, [kernel, jason]}]}.',
    "odd/ebin/crypto.beam": native,
    "odd/ebin/getopt.beam": writeChunks(chunks),
  });
  const { status, stderr } = await execute([...beampad, "site", "out", "--pack", "odd"], { cwd });
  assert.equal(status, 0);
  assert.match(stderr, /odd uses NIFs.*: crypto\n/);
  assert.match(stderr, /newer OTP.*will not load: getopt\./);
  assert.match(stderr, /odd needs the application jason/);
  assert.doesNotMatch(stderr, /kernel/);
});

test("writing a site again replaces its own files and no others", async () => {
  const cwd = temporaryFolder({
    "a.livemd": "# A\n",
    "b.livemd": "# B\n",
    "out/CNAME": "",
    "taken/index.html": "mine",
  });
  const site = (...args: string[]) => execute([...beampad, "site", ...args], { cwd });
  await site("out", "a.livemd");
  assert.equal((await site("out", "b.livemd")).status, 0);
  assert.deepEqual(fs.readdirSync(join(cwd, "out/notebooks")), ["b.livemd"]);
  assert.ok(fs.existsSync(join(cwd, "out/CNAME")));

  assert.match(
    (await site("taken")).stderr,
    /index\.html exists and is not part of a Beampad site/,
  );
  assert.deepEqual(fs.readdirSync(join(cwd, "taken")), ["index.html"]);
  assert.match((await site("new", "--pack", "taken")).stderr, /has no ebin\/NAME\.app/);
  assert.match((await site("a.livemd")).stderr, /output folder first/);
});
