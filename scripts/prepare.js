// npm runs this before it packs the package or installs it from git, which need a build, and after
// `npm install` in a checkout, which should not wait for one.

import { spawnSync } from "node:child_process";

const { npm_command: command, npm_config_local_prefix: project } = process.env;
const packing = command === "pack" || command === "publish";

if (packing || project !== process.cwd()) {
  for (const args of [["scripts/setup.js"], ["--import", "tsx", "scripts/build.ts"]]) {
    const { status } = spawnSync(process.execPath, args, { stdio: ["inherit", 2, 2] });
    if (status !== 0) process.exit(1);
  }
}
