// Loads crate/page-wasm, once. Nothing imported from "#page-wasm" works before this has.

import init from "#page-wasm";
import url from "#page-wasm/url";
import { fetchAsset, retrying } from "../runtime/assets.ts";

let loading: Promise<unknown> | undefined;

export async function loadWasm(): Promise<void> {
  loading ??= retrying(() => init({ module_or_path: fetchAsset(url) }));
  try {
    await loading;
  } catch (error) {
    loading = undefined;
    throw error;
  }
}

/** JSON that Rust accepts: half of a surrogate pair is not text to it. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, (_key, part: unknown) =>
    typeof part === "string" ? part.replace(/\p{Surrogate}/gu, "\ufffd") : part,
  );
}

export function toBytes(source: string | Uint8Array): Uint8Array {
  if (source instanceof Uint8Array) return source;
  if (typeof source !== "string") throw new TypeError("A notebook is given as text or as bytes.");
  return new TextEncoder().encode(source);
}
