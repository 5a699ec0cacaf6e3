// What runtimes download. What a start needs is kept, so a restart downloads nothing.

import { packs, startSizes } from "#packs";
import wasmUrl, { size as wasmSize } from "#vm-wasm/url";
import type { SitePackage } from "../pack/layout.ts";
import { fetchAsset, retrying } from "./assets.ts";
import { concatenate } from "./external-format.ts";
import { readSite, siteUrl } from "./site.ts";

export type OnProgress = (loaded: number, total: number) => void;

const progress = {
  loaded: new Map<URL, number>(),
  total: Object.values(startSizes).reduce((sum, size) => sum + size, wasmSize),
  listeners: new Set<OnProgress>(),
};

async function readCounting(response: Response, url: URL): Promise<Uint8Array[]> {
  const chunks = [];
  let length = 0;
  const reader = response.body!.getReader();
  for (let chunk; (chunk = (await reader.read()).value);) {
    chunks.push(chunk);
    progress.loaded.set(url, (length += chunk.length));
    const loaded = [...progress.loaded.values()].reduce((sum, part) => sum + part);
    for (const listener of progress.listeners) listener(loaded, progress.total);
  }
  return chunks;
}

/** Remembers a success; after a failure the next call tries again. */
function once<T>(work: () => Promise<T>): () => Promise<T> {
  let result: Promise<T> | undefined;
  return () =>
    (result ??= retrying(work).catch((error: unknown) => {
      result = undefined;
      throw error;
    }));
}

export const compileVm = once(async () => {
  const response = await fetchAsset(wasmUrl);
  // Streaming also lets the browser cache the compiled code, but needs the right type from the host.
  if (response.headers.get("content-type") !== "application/wasm" || wasmUrl.protocol === "file:") {
    return WebAssembly.compile(concatenate(await readCounting(response, wasmUrl)) as BufferSource);
  }
  const counted = readCounting(response.clone(), wasmUrl);
  return (await Promise.all([WebAssembly.compileStreaming(response), counted]))[0];
});

const startPacks = new Map(
  Object.entries(startSizes).map(([name, size]) => [
    name,
    once(async () => {
      const url = packs[name]!;
      const bytes = concatenate(await readCounting(await fetchAsset(url), url));
      if (bytes.length !== size) throw new Error(`${url.href} arrived damaged`);
      return bytes;
    }),
  ]),
);

export function fetchPack(name: string): Promise<Uint8Array> {
  if (startPacks.has(name)) return startPacks.get(name)!();
  const url = packs[name] ?? new URL(name, siteUrl);
  return retrying(async () => new Uint8Array(await (await fetchAsset(url)).arrayBuffer()));
}

/** Downloads, side by side, all that a start waits for. */
export async function downloadRuntime(
  onProgress: OnProgress,
): Promise<{ module: WebAssembly.Module; packages: SitePackage[] }> {
  progress.listeners.add(onProgress);
  try {
    const fetched = Promise.all([...startPacks.keys()].map(fetchPack));
    const [module, { packages }] = await Promise.all([compileVm(), readSite(), fetched]);
    return { module, packages };
  } finally {
    progress.listeners.delete(onProgress);
  }
}
