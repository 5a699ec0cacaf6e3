// Assembles pkg/: the static site and the npm package in one folder.

import * as fs from "node:fs";
import { join } from "node:path";
import { mirrorFiles, readFiles } from "../../www/pack/disk.ts";
import type { Files } from "../../www/pack/disk.ts";
import type { SiteConfiguration } from "../../www/pack/layout.ts";
import { Bundler } from "./bundler.ts";
import type { Entry } from "./bundler.ts";
import { hash, hashFiles, timed } from "./cache.ts";
import { root } from "./command.ts";

const pkg = join(root, "pkg");

function page(app: Entry): string {
  const head = [
    ...(app.css ? [`<link rel="stylesheet" href="assets/${app.css}" />`] : []),
    ...app.imports.map((chunk) => `<link rel="modulepreload" href="assets/${chunk}" />`),
  ];
  return fs
    .readFileSync(join(root, "www/app/index.html"), "utf8")
    .replace("./main.tsx", `assets/${app.file}`)
    .replace("</head>", `${head.map((tag) => `  ${tag}\n  `).join("")}</head>`);
}

async function assemble(quick: boolean): Promise<Files> {
  const files = readFiles(join(root, "www/app/public"));
  const add = (name: string, text: string) => files.set(name, Buffer.from(text));
  const bundler = new Bundler(!quick);

  if (fs.existsSync(join(root, "www/app/main.tsx"))) {
    const { app } = await bundler.bundle({ app: "www/app/main.tsx" });
    add("index.html", page(app));
  }

  const { index, cli } = await bundler.bundle(
    { index: "www/index.ts", cli: "www/cli/main.ts" },
    { external: ["node:*"] },
  );
  add("index.js", `export * from "./assets/${index.file}";\n`);
  add("cli.js", `#!/usr/bin/env node\nimport "./assets/${cli.file}";\n`);

  for (const [name, bytes] of bundler.assets) files.set(`assets/${name}`, bytes);
  add("site.json", JSON.stringify({ notebooks: [], packages: [] } satisfies SiteConfiguration));
  files.set("README.md", fs.readFileSync(join(pkg, "README.md")));
  files.set("LICENSE", fs.readFileSync(join(root, "LICENSE")));
  return files;
}

export async function buildPackage(quick: boolean): Promise<void> {
  const sources = ["www", "scripts/build", "package.json", "package-lock.json", "target/bindings"];
  const fingerprint = () => hash(hashFiles(...sources, "pkg"), String(quick));
  const stamp = join(root, "target/package-stamp");
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, "utf8") === fingerprint()) return;
  await timed("bundle", async () => mirrorFiles(pkg, await assemble(quick)));
  fs.chmodSync(join(pkg, "cli.js"), 0o755);
  fs.writeFileSync(stamp, fingerprint());
}
