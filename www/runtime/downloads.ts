// What runtimes download. The VM and the boot pack are kept, so a restart downloads nothing.

import { bootPackSize, packs } from "#packs";
import wasmUrl, { size as wasmSize } from "#vm-wasm/url";
import { BOOT_PACK } from "../pack/layout.ts";
import type { SitePackage } from "../pack/layout.ts";
import { fetchAsset, retrying } from "./assets.ts";
import { concatenate } from "./external-format.ts";
import { readSite, siteUrl } from "./site.ts";

export type OnProgress = (loaded: number, total: number) => void;

const progress = { wasm: 0, boot: 0, listeners: new Set<OnProgress>() };

async function readCounting(response: Response, part: "wasm" | "boot"): Promise<Uint8Array[]> {
  const chunks = [];
  progress[part] = 0;
  const reader = response.body!.getReader();
  for (let chunk; (chunk = (await reader.read()).value);) {
    chunks.push(chunk);
    progress[part] += chunk.length;
    for (const listener of progress.listeners) {
      listener(progress.wasm + progress.boot, wasmSize + bootPackSize);
    }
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
    return WebAssembly.compile(concatenate(await readCounting(response, "wasm")) as BufferSource);
  }
  const counted = readCounting(response.clone(), "wasm");
  return (await Promise.all([WebAssembly.compileStreaming(response), counted]))[0];
});

const fetchBootPack = once(async () => {
  const url = packs[BOOT_PACK]!;
  const bytes = concatenate(await readCounting(await fetchAsset(url), "boot"));
  if (bytes.length !== bootPackSize) throw new Error(`${url.href} arrived damaged`);
  return bytes;
});

export function fetchPack(name: string): Promise<Uint8Array> {
  if (name === BOOT_PACK) return fetchBootPack();
  const url = packs[name] ?? new URL(name, siteUrl);
  return retrying(async () => new Uint8Array(await (await fetchAsset(url)).arrayBuffer()));
}

/** Downloads, side by side, all that a start waits for. */
export async function downloadRuntime(
  onProgress: OnProgress,
): Promise<{ module: WebAssembly.Module; packages: SitePackage[] }> {
  progress.listeners.add(onProgress);
  try {
    const [module, { packages }] = await Promise.all([compileVm(), readSite(), fetchBootPack()]);
    return { module, packages };
  } finally {
    progress.listeners.delete(onProgress);
  }
}
