import * as fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { packs } from "#packs";
import { isContent } from "../offline/release.ts";
import { readStamp, stamp } from "../offline/stamp.ts";
import { readFiles, writeFiles } from "../pack/disk.ts";
import type { Files } from "../pack/disk.ts";
import type { SiteConfiguration } from "../pack/layout.ts";
import { packageFolder, readInput, UsageError, warn } from "./command.ts";
import type { CliCommand } from "./command.ts";
import { openNotebook } from "./notebook-file.ts";
import { packApplication } from "./site-package.ts";

function addContent(site: Files, path: string, bytes: Uint8Array, source: string): void {
  const present = site.get(path);
  if (present && Buffer.compare(present, bytes) !== 0) {
    throw new Error(`${source} and another file would both be published as ${path}; rename one`);
  }
  site.set(path, bytes);
}

async function addNotebooks(site: Files, files: string[]): Promise<SiteConfiguration["notebooks"]> {
  const notebooks = [];
  for (const file of new Set(files)) {
    const notebook = await openNotebook(file);
    const path = `notebooks/${basename(file)}`;
    addContent(site, path, readInput(file), file);
    // Livebook keeps attachments in files/. Only those that the notebook names are made public.
    const { text } = notebook.toLiveMarkdown();
    for (const [name, bytes] of readFiles(join(dirname(file), "files"))) {
      if (!name || !(text.includes(name) || text.includes(encodeURI(name)))) continue;
      addContent(site, `notebooks/files/${name}`, bytes, join(dirname(file), "files", name));
    }
    notebooks.push({ name: notebook.notebook.name, path });
    await notebook.close();
  }
  return notebooks;
}

function addPackages(site: Files, folders: string[]): SiteConfiguration["packages"] {
  const applications = folders.map(packApplication);
  const builtIn = (name: string) => Object.keys(packs).some((pack) => pack.startsWith(`${name}-`));
  const count = (name: string) => applications.filter((other) => other.name === name).length;
  return applications.map(({ name, version, index, packs, needs, warnings }) => {
    if (count(name) > 1) throw new Error(`the application ${name} is given twice`);
    for (const [path, bytes] of packs) site.set(path, bytes);
    warnings.forEach(warn);
    if (builtIn(name)) warn(`Beampad has its own ${name}, whose modules come first`);
    for (const needed of needs.filter((other) => !builtIn(other) && count(other) === 0)) {
      warn(`${name} needs the application ${needed}, which is not packed`);
    }
    return { name, version, index };
  });
}

/** Writes the site, touching only files that an earlier `beampad site` wrote there. */
function deploy(folder: string, site: Files): void {
  const worker = join(folder, "sw.js");
  const earlier = fs.existsSync(worker) ? readStamp(fs.readFileSync(worker, "utf8")) : undefined;
  const ours = new Set(earlier ? ["sw.js", ...Object.keys(earlier.files)] : []);
  for (const [path, bytes] of site) {
    const file = join(folder, path);
    if (!ours.has(path) && fs.existsSync(file) && !fs.readFileSync(file).equals(bytes)) {
      throw new Error(`${file} exists and is not part of a Beampad site; choose another folder`);
    }
  }
  writeFiles(folder, site);
  for (const path of ours) if (!site.has(path)) fs.rmSync(join(folder, path), { force: true });
}

async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArgs({
    args,
    options: { pack: { type: "string", multiple: true }, title: { type: "string" } },
    allowPositionals: true,
  });
  const [folder, ...sources] = positionals;
  if (folder === undefined || folder.endsWith(".livemd")) {
    throw new UsageError("name the output folder first");
  }
  if (resolve(folder) === resolve(packageFolder)) throw new Error(`${folder} is Beampad itself`);
  const inside = sources.find((file) => resolve(dirname(file)) === resolve(folder, "notebooks"));
  if (inside) throw new Error(`${inside} is where its copy goes; keep the original elsewhere`);

  const worker = fs.readFileSync(join(packageFolder, "sw.js"), "utf8");
  const release = readStamp(worker)!;
  const paths = Object.keys(release.files).filter((path) => !isContent(path));
  const site: Files = new Map(paths.map((path) => [path, readInput(join(packageFolder, path))]));
  const configuration: SiteConfiguration = {
    title: values.title,
    notebooks: await addNotebooks(site, sources),
    packages: addPackages(site, values.pack ?? []),
  };
  site.set("site.json", Buffer.from(JSON.stringify(configuration)));
  site.set("sw.js", Buffer.from(stamp(worker, release, site)));
  deploy(folder, site);
  console.log(`Wrote ${folder}. Look at it with: beampad serve ${folder}`);
  return 0;
}

export const site: CliCommand = {
  usage: "OUT [NOTEBOOK…] [--pack APP_DIR]… [--title TITLE]",
  summary: "write a static site with these notebooks and libraries",
  details: `Writes the app, embed.js and the notebooks to OUT, for any static host and sub-path.

  --pack APP_DIR  add a compiled Mix or rebar3 application (ebin, priv, include), such as
                  _build/prod/lib/NAME. Cells can call it, and Mix.install finds it.
  --title TITLE   the heading of the site's list of notebooks`,
  run,
};
