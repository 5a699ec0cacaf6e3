// What a crate is built from, read from Cargo.lock, so that a change elsewhere rebuilds nothing.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { hash, hashFiles } from "./cache.ts";
import { root } from "./command.ts";

export const cargoHome = process.env.CARGO_HOME ?? join(homedir(), ".cargo");

export interface Crate {
  name: string;
  version: string;
  /** For our own crates, the folder in the repository. */
  folder: string | undefined;
  dependencies: string[];
}

function field(toml: string, key: string): string {
  return new RegExp(`^${key} = "(.*)"`, "m").exec(toml)?.[1] ?? "";
}

function lockedCrates(): Crate[] {
  const folders = new Map<string, string>();
  for (const name of readdirSync(join(root, "crate"))) {
    const manifest = join(root, "crate", name, "Cargo.toml");
    if (existsSync(manifest)) {
      folders.set(field(readFileSync(manifest, "utf8"), "name"), `crate/${name}`);
    }
  }
  const entries = readFileSync(join(root, "Cargo.lock"), "utf8").split("[[package]]").slice(1);
  return entries.map((entry) => ({
    name: field(entry, "name"),
    version: field(entry, "version"),
    folder: folders.get(field(entry, "name")),
    dependencies: [...entry.matchAll(/^ "([^" ]+)/gm)].map((match) => match[1]!),
  }));
}

/** A crate and everything that it depends on. */
export function crateClosure(name: string): Crate[] {
  const all = lockedCrates();
  const found = new Set(all.filter((crate) => crate.name === name));
  for (const { dependencies } of found) {
    for (const crate of all) if (dependencies.includes(crate.name)) found.add(crate);
  }
  return [...found];
}

export function hashCrate(name: string): string {
  const parts = crateClosure(name).map(({ name, version, folder }) =>
    folder
      ? hashFiles(`${folder}/Cargo.toml`, `${folder}/build.rs`, `${folder}/src`)
      : `${name} ${version}`,
  );
  return hash(...parts);
}
