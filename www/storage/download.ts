// Fetches a notebook that the user asked for by its address.

import { Document } from "#page-wasm";
import { readAll } from "./streams.ts";

/** Resolves a relative address, and turns a GitHub page's into that of the file that it shows. */
export function fileUrl(address: string | URL): URL {
  const base = globalThis.location?.href;
  const url = URL.canParse(address, base) ? new URL(address, base) : undefined;
  if (url?.protocol !== "https:" && url?.protocol !== "http:") {
    throw new Error(`"${address}" is not a web address.`);
  }
  url.hash = "";
  const [, repository, file] = /^(\/[^/]+\/[^/]+)\/(?:blob|raw)(\/.+)$/.exec(url.pathname) ?? [];
  if (url.host !== "github.com" || !file) return url;
  return new URL(`https://raw.githubusercontent.com${repository}${file}`);
}

/** The address of a notebook's file, given its path from the notebook's folder. */
export function besideUrl(notebook: URL | string, path: string): URL {
  return new URL(path.split("/").map(encodeURIComponent).join("/"), notebook);
}

export async function download(url: URL): Promise<Uint8Array> {
  const response = await fetch(url, { cache: "no-cache" }).catch(() => {
    throw new Error(
      `Could not fetch ${url}. You may be offline, or its server may not let other sites read ` +
        "it (CORS); then download the file and import that.",
    );
  });
  if (!response.ok) throw new Error(`${url} answered with status ${response.status}.`);
  if (response.headers.get("content-type")?.startsWith("text/html")) {
    throw new Error(`${url} is a web page. Give the address of the file itself.`);
  }
  Document.checkSize(Number(response.headers.get("content-length")));
  return readAll(response.body ?? new Blob().stream(), (size) => Document.checkSize(size));
}
