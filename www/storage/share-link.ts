// A whole notebook as the value in a URL fragment: zlib, whose checksum shows damage, in base64url.
// This needs no wasm, so the embed can use it.

import { readAll } from "./streams.ts";

const MAX_LINK_LENGTH = 100_000;
const MAX_TEXT_BYTES = 5_000_000;

export async function encodeShareLink(text: string): Promise<string> {
  const file = new Blob([text]);
  const packed = await readAll(file.stream().pipeThrough(new CompressionStream("deflate")));
  if (file.size > MAX_TEXT_BYTES || packed.length > (MAX_LINK_LENGTH * 3) / 4) {
    throw new Error("The notebook is too long for a link. Export it and send the file instead.");
  }
  const base64 = btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export async function decodeShareLink(value: string): Promise<string> {
  const tooLarge = new Error("The link unpacks to more than 5 MB, so it was not opened.");
  try {
    const binary = atob(value.replaceAll("-", "+").replaceAll("_", "/"));
    const packed = new Blob([Uint8Array.from(binary, (character) => character.charCodeAt(0))]);
    const unpacked = inPieces(packed).pipeThrough(new DecompressionStream("deflate"));
    const bytes = await readAll(unpacked, (size) => {
      if (size > MAX_TEXT_BYTES) throw tooLarge;
    });
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch (cause) {
    if (cause === tooLarge) throw tooLarge;
    throw new Error("The link is damaged, perhaps cut short when it was copied.", { cause });
  }
}

/** A browser inflates each chunk whole, so one large chunk would get past the limit. */
function inPieces(blob: Blob): ReadableStream<Uint8Array<ArrayBuffer>> {
  let offset = 0;
  return new ReadableStream({
    async pull(controller) {
      if (offset >= blob.size) return controller.close();
      controller.enqueue(new Uint8Array(await blob.slice(offset, (offset += 4096)).arrayBuffer()));
    },
  });
}
