// Finding a package to add: by words in Hex's API, and then the release of it that runs here.

import { versions } from "#packs";
import { deviceCache } from "../cache/device.ts";
import { BUILT_IN, isName, PUBLIC_REPOSITORY } from "../release.ts";
import { resolve } from "../resolver.ts";
import { isVersion } from "../version.ts";
import { Mirrors } from "./mirrors.ts";
import { importKey } from "./key.ts";
import { Repository } from "./repository.ts";
import { hexSettings } from "./settings.ts";

const SHOWN = 25;

export interface Found {
  name: string;
  version: string;
  description: string;
}

interface Listed {
  name?: unknown;
  latest_stable_version?: unknown;
  latest_version?: unknown;
  meta?: { description?: unknown };
}

function readListed({ name, latest_stable_version, latest_version, meta }: Listed): Found[] {
  const version = String(latest_stable_version ?? latest_version);
  if (!isName(name) || !isVersion(version)) return [];
  return [{ name, version, description: String(meta?.description ?? "") }];
}

/** The package of exactly that name comes first, and then the most used. */
export async function searchHex(words: string, signal: AbortSignal): Promise<Found[]> {
  const { api } = await hexSettings();
  const query = new URLSearchParams({ search: words, sort: "recent_downloads" });
  const response = await fetch(`${api}/packages?${query}`, {
    signal,
    credentials: "omit",
    headers: { accept: "application/json" },
  }).catch((cause: unknown) => {
    throw new Error("Hex could not be reached. You may be offline.", { cause });
  });
  if (!response.ok) throw new Error(`Hex answered with status ${response.status}.`);
  const found = ((await response.json()) as Listed[]).flatMap(readListed);
  const exact = found.filter(({ name }) => name === words.toLowerCase());
  return [...new Set([...exact, ...found])].slice(0, SHOWN);
}

/** The version that `Mix.install` would take if given no requirement, or why there is none. */
export async function installableVersion(
  { name, version }: Found,
  signal: AbortSignal,
): Promise<{ version: string; problem?: string }> {
  if (BUILT_IN.includes(name)) return { version };
  const { mirrors, publicKey } = await hexSettings();
  const [key, cache] = await Promise.all([importKey(publicKey), deviceCache()]);
  const repository = new Repository(new Mirrors(mirrors, signal), key, cache, () => {});
  const dependency = { app: name, package: name, requirement: null, repository: PUBLIC_REPOSITORY };
  const { choices, missing } = await resolve(
    {
      dependencies: [{ ...dependency, optional: false, override: false }],
      provided: new Set(BUILT_IN),
      elixir: versions.elixir,
    },
    repository,
  );
  return { version: choices.get(name)?.version ?? version, problem: missing.get(name) };
}
