import assert from "node:assert/strict";
import * as fs from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { Notebook, Session } from "../../pkg/index.js";
import { mixPackage, TestRepository } from "../support/hex.ts";
import { endless, ordered, report, shapes, sums, tiny } from "../support/packages.ts";
import { beampad, execute, temporaryFolder } from "../support/process.ts";

const hex = await TestRepository.start([
  ...[shapes("1.0.0"), { ...shapes("1.1.0"), elixir: "~> 9.0" }, shapes("2.0.0")],
  ...[sums, report, endless, tiny("one"), tiny("two")],
  mixPackage("fast", "1.0.0", {
    dependencies: [{ package: "elixir_make", requirement: "~> 0.6" }],
  }),
  mixPackage("broken", "1.0.0", { code: "def f, do: missing_function()" }),
]);
after(() => hex.close());

const OFFLINE = { ...hex.options, mirrors: [] };
const cacheFolder = join(process.env.XDG_CACHE_HOME!, "beampad/packages-1");
const cached = (prefix: string) => fs.readdirSync(cacheFolder).filter((f) => f.startsWith(prefix));

async function start(context, options = hex.options) {
  const session = await Session.start({ hex: options });
  context.after(() => session.close());
  return session;
}

async function value(session: Session, source: string) {
  const { result, error, stdout } = await session.evaluate(source);
  assert.equal(error, null, stdout);
  return result;
}

/** Gives what the install printed. */
async function install(session: Session, args: string) {
  const { result, error, stdout } = await session.evaluate(`Mix.install(${args})`);
  assert.deepEqual({ result, error }, { result: ":ok", error: null }, stdout);
  return stdout;
}

const ALL = `[:report, {:shapes, ">= 1.0.0"}], config: [shapes: [unit: "m"]]`;

test("packages are resolved, compiled by Mix and started, with their progress shown", async (t) => {
  const session = await start(t);
  const printed = await install(session, ALL);
  assert.match(printed, /Resolving sums\n[^]*Downloading sums 0.3.0\n[^]*Compiling sums 0.3.0\n/);
  assert.match(
    printed,
    /note: shapes 1.0.0 is used, because 1.1.0 needs a later Elixir \(~> 9.0\)/,
  );
  assert.doesNotMatch(printed, /warning/);
  assert.ok(!hex.requests.some((path) => /kino|unused|ex_doc/.test(path)));

  const facts = `{Report.total(), Report.shapes?(), :report_text.f(), Shapes.unit(), Shapes.motto(),
    Shapes.motto_beside_source()}`;
  assert.equal(await value(session, facts), '{103, true, :erlang, "m", "round", "round"}');
  const started = `{is_pid(Process.whereis(:sums_server)), Application.get_env(:sums, :base),
    to_string(Application.spec(:sums, :vsn)), Report.heading().__struct__}`;
  assert.equal(await value(session, started), '{true, 10, "0.3.0", Kino.Markdown}');

  await value(session, "defimpl Shapes.Area, for: Integer, do: def(of(side), do: side * side)");
  assert.equal(await value(session, "Shapes.Area.of(3)"), "9");
  assert.match(await value(session, "elem(Code.fetch_docs(Shapes), 4)"), /Shapes and their areas/);
  const { error } = await session.evaluate("Shapes.fail!()");
  assert.match(error, /\(shapes 1.0.0\) lib\/shapes.ex:\d+: Shapes.fail!\/0/);
  const header = await session.evaluate('-include_lib("sums/include/sums.hrl").\n?NAME.', {
    language: "erlang",
  });
  assert.equal(header.result, "sums_server");
});

test("a second set-up asks no mirror and compiles nothing, online or not", async (t) => {
  await install(await start(t), ALL);
  hex.requests.length = 0;
  for (const options of [hex.options, OFFLINE]) {
    const session = await start(t, options);
    assert.equal(await install(session, ALL), "");
    assert.equal(await value(session, "{Report.total(), Shapes.unit()}"), '{103, "m"}');
  }
  assert.deepEqual(hex.requests, []);
});

test("another configuration compiles only the packages that it concerns, offline too", async (t) => {
  await install(await start(t), ALL);
  const session = await start(t, OFFLINE);
  const printed = await install(
    session,
    `[:sums, {:shapes, "~> 1.0.0"}], config: [shapes: [unit: "km"]]`,
  );
  assert.deepEqual(printed.match(/Compiling.*/g), ["Compiling shapes 1.0.0"]);
  assert.equal(await value(session, "Shapes.unit()"), '"km"');
});

test("a rebar3 package's first files, prod profile and lexer options are honoured", async (t) => {
  await hex.publish(ordered);
  const session = await start(t);
  assert.doesNotMatch(await install(session, "[:ordered]"), /warning/);
  const facts = "{:a_user.macros(), :a_lexer.own()}";
  assert.equal(await value(session, facts), "{{:prod, :kept}, :template}");
});

test("a package that depends on our VegaLite gets table, as it does from Hex's", async (t) => {
  const plots = mixPackage("plots", "1.0.0", {
    dependencies: [{ package: "vega_lite", requirement: "~> 0.1" }],
    code: "def table, do: unquote(:table.version())",
  });
  const own = await TestRepository.start([plots, tiny("table", "0.1.2")]);
  t.after(() => own.close());
  await install(await start(t, own.options), "[:kino, :vega_lite]");
  assert.deepEqual(own.requests, []);
  for (const options of [own.options, { ...own.options, mirrors: [] }]) {
    const session = await start(t, options);
    await install(session, "[:plots]");
    assert.equal(await value(session, "{Plots.table(), :table.version()}"), '{"0.1.2", "0.1.2"}');
  }
});

test("versions stay as they were until an update is forced", async (t) => {
  await hex.publish(tiny("moving", "1.0.0"));
  await install(await start(t), "[:moving]");
  await hex.publish(tiny("moving", "1.1.0"));
  const versions = [];
  for (const args of ["[:moving]", "[:moving], force: true", "[:moving]"]) {
    const session = await start(t);
    await install(session, args);
    versions.push(await value(session, ":moving.version()"));
  }
  assert.deepEqual(versions, ['"1.0.0"', '"1.1.0"', '"1.1.0"']);
});

test("what cannot be had gives one warning with each reason, and the rest installs", async (t) => {
  await hex.publish(tiny("altered"));
  hex.files.set("tarballs/altered-1.0.0.tar", hex.files.get("tarballs/one-1.0.0.tar"));
  const session = await start(t);
  const printed = await install(
    session,
    `[:fast, :nope, :altered, :broken, {:mine, path: "absent"}, {:secret, organization: "acme"},
      {:one, github: "someone/one"}, {:two, only: :test}]`,
  );
  assert.equal(printed.match(/^warning: /gm).length, 1, printed);
  assert.match(printed, /fast: fast 1.0.0 has native code/);
  assert.match(printed, /nope: Hex has no package called nope/);
  assert.match(printed, /altered: altered 1.0.0 .* checksum is not the one in the registry/);
  assert.match(printed, /broken: broken 1.0.0 did not compile:\n[^]*missing_function/);
  assert.match(printed, /mine: the notebook cannot read the folder/);
  assert.match(printed, /secret: .*"hexpm:acme", which is not public/);
  assert.match(printed, /note: one comes from Hex/);
  const loaded = "Enum.filter([:one, :two, :altered, Broken], &Code.ensure_loaded?/1)";
  assert.equal(await value(session, loaded), "[:one]");
  assert.match((await session.evaluate("Fast.go()")).error, /Fast may belong to fast,/);
});

test("a release that does not compile shows its error, and how to get an earlier one", async (t) => {
  const newest = tiny("modern", "1.1.0");
  const unused = Array.from({ length: 20 }, (_, index) => `f${index}() -> ok.`).join("\n");
  newest.files["src/modern.erl"] = "-module(modern).\n-type t() :: from_the_future().\n";
  for (const name of ["a", "z"]) newest.files[`src/${name}.erl`] = `-module(${name}).\n${unused}\n`;
  await hex.publish(tiny("modern", "1.0.0"), newest);
  const session = await start(t);
  const printed = await install(session, "[:modern]");
  assert.match(printed, /type from_the_future\(\) undefined/);
  assert.doesNotMatch(printed, /is unused/);
  await install(session, `[${printed.match(/list (\{.*\})\./)[1]}]`);
  assert.equal(await value(session, ":modern.version()"), '"1.0.0"');
});

test("a conflict is an error that names both sides, and installs nothing", async (t) => {
  const session = await start(t);
  const { error } = await session.evaluate(`Mix.install([:report, {:shapes, "~> 2.0"}])`);
  assert.match(error, /\(Mix.Error\) No release of shapes/);
  assert.match(error, /the notebook needs shapes ~> 2.0\n.*report 2.0.0 needs shapes ~> 1.0/);
  assert.equal(await value(session, "Code.ensure_loaded?(:sums)"), "false");
});

test("Stop ends an install, leaves nothing of it, and the next one works", async (t) => {
  const session = await start(t);
  const { status } = await session.evaluate("Mix.install([:one, :endless])", {
    onOutput: ({ text }) => text.includes("Compiling endless") && session.interrupt(),
  });
  assert.equal(status, "error");
  assert.equal(await value(session, "Code.ensure_loaded?(:one)"), "false");
  await install(session, "[:one]");
  assert.equal(await value(session, ":one.version()"), '"1.0.0"');
  assert.deepEqual(cached("compiled-endless"), []);
});

test("nothing that a cell does to its own VM reaches the cache", async (t) => {
  await hex.publish(
    mixPackage("pure", "1.0.0", { code: `def saw, do: unquote(System.get_env("MARK"))` }),
  );
  const meddler = await start(t);
  await value(meddler, `System.put_env("MARK", "meddled")`);
  await install(meddler, "[:pure]");
  await value(meddler, "File.write!(:code.which(Pure), <<>>)");
  const other = await start(t, OFFLINE);
  await install(other, "[:pure]");
  assert.equal(await value(other, "Pure.saw()"), "nil");
});

test("two installs at once, and a damaged cache, cost only time", async (t) => {
  const sessions = await Promise.all([start(t), start(t)]);
  await Promise.all(sessions.map((session) => install(session, "[:two]")));
  for (const name of [...cached("compiled-two"), ...cached("registry-two")]) {
    fs.truncateSync(join(cacheFolder, name), 100);
  }
  sessions.push(await start(t));
  assert.match(await install(sessions[2], "[:two]"), /Compiling two/);
  for (const session of sessions) assert.equal(await value(session, ":two.version()"), '"1.0.0"');
});

test("a notebook installs a project from its own files, with the versions of a lock file", async (t) => {
  await hex.publish(tiny("locked", "1.0.0"), tiny("locked", "1.5.0"));
  const { outer } = hex.releases.find(({ name }) => name === "locked");
  const dependencies = [{ package: "locked", requirement: "~> 1.0" }];
  const files = {
    ...mixPackage("mine", "0.1.0", { dependencies, code: "def f, do: :locked.version()" }).files,
    "mix.lock": `%{"locked": {:hex, :locked, "1.0.0", "", [:rebar3], [], "hexpm", "${outer.toString("hex")}"}}`,
  };
  const writes = Object.entries(files).map(
    ([path, text]) => `File.write!("mine/${path}", Base.decode64!("${btoa(text)}"))`,
  );
  const notebook = await Notebook.open(undefined, { hex: hex.options });
  t.after(() => notebook.close());
  const setup = `Mix.install([{:mine, path: "mine"}], lockfile: "mine/mix.lock")`;
  notebook.edit("setup", ['File.mkdir_p!("mine/lib")', ...writes, setup].join("\n"));
  const { result, error } = await notebook.evaluate(notebook.insert("Mine.f()"));
  assert.deepEqual({ result, error }, { result: '"1.0.0"', error: null });
});

const notebookOf = (setup: string, cell: string) =>
  `# Test\n\n\`\`\`elixir\n${setup}\n\`\`\`\n\n## Use\n\n\`\`\`elixir\n${cell}\n\`\`\`\n`;

test("run and exec take flags over the environment, and the environment over the default", async () => {
  await hex.publish(tiny("flagged"), tiny("mirrored"));
  const cwd = temporaryFolder({
    "key.pem": hex.keys.publicKey,
    "a.livemd": notebookOf("Mix.install([:flagged])", ":flagged.version()"),
    "b.exs":
      "Mix.install([:mirrored])\nIO.inspect({:mirrored.version(), System.argv(), Mix.env()})",
  });
  const run = (env, ...args) => execute([...beampad, ...args], { cwd, env });

  const off = await run({ HEX_MIRROR: hex.url }, "run", "--hex-key", "key.pem", "a.livemd");
  assert.match(off.stderr, /flagged could not be looked up: downloads are turned off/);
  const flags = [
    "--hex-mirror",
    "http://127.0.0.1:9",
    "--hex-mirror",
    hex.url,
    "--hex-key=key.pem",
  ];
  assert.equal((await run({}, "run", "a.livemd", ...flags)).stdout, ':ok\n"1.0.0"\n');

  const online = { HEX_OFFLINE: "", HEX_MIRROR: hex.url };
  const unsigned = await run(online, "exec", "b.exs");
  assert.match(unsigned.stderr, /signature does not match/);
  const script = await run(online, "exec", "--hex-key", "key.pem", "b.exs", "--pack", "x");
  assert.deepEqual([script.status, script.stdout], [0, '{"1.0.0", ["--pack", "x"], :dev}\n']);
  assert.equal((await run({}, "run", "a.livemd", "--hex-mirror", "nowhere")).status, 2);
});

test("one notebook's update leaves another's versions alone", async () => {
  await hex.publish(tiny("shared", "1.0.0"));
  const cwd = temporaryFolder({
    "key.pem": hex.keys.publicKey,
    "a.livemd": notebookOf("Mix.install([:shared])", ":shared.version()"),
    "b.livemd": notebookOf("Mix.install([:shared], force: true)", ":shared.version()"),
  });
  const command = [...beampad, "run", "--hex-mirror", hex.url, "--hex-key", "key.pem"];
  const run = async (file) => (await execute([...command, file], { cwd })).stdout.split("\n")[1];
  const first = await run("a.livemd");
  await hex.publish(tiny("shared", "1.1.0"));
  const later = [await run("b.livemd"), await run("a.livemd")];
  assert.deepEqual([first, ...later], ['"1.0.0"', '"1.1.0"', '"1.0.0"']);
});

test("a packed library has its environment at once, and satisfies a package's dependency", async () => {
  const dependencies = [{ package: "packed", requirement: "~> 1.0" }];
  const code = "def f, do: unquote(:packed.version())";
  await hex.publish(mixPackage("user", "1.0.0", { dependencies, code }));
  const cwd = temporaryFolder({
    ...tiny("packed").files,
    "key.pem": hex.keys.publicKey,
    "packed/ebin/packed.app": `{application, packed, [{vsn, "1.0.0"}, {env, [{colour, red}]}]}.`,
    "a.livemd": notebookOf(
      "Application.get_env(:packed, :colour)",
      "Mix.install([:user])\nUser.f()",
    ),
    "b.exs": "IO.inspect({Application.get_env(:packed, :colour), :packed.version()})",
  });
  await execute(["erlc", "-o", "packed/ebin", "src/packed.erl"], { cwd });
  const flags = ["--pack", "packed", "--hex-mirror", hex.url, "--hex-key", "key.pem"];
  const run = async (name, file) =>
    (await execute([...beampad, name, ...flags, file], { cwd })).stdout;
  assert.equal(await run("run", "a.livemd"), ':red\n"1.0.0"\n');
  assert.equal(await run("exec", "b.exs"), '{:red, "1.0.0"}\n');
  assert.ok(!hex.requests.includes("packages/packed"));
});
