// Our own files are named by URLs relative to the bundle, which are file: URLs in Node.

/** Imports a Node module in a way that bundlers for the browser leave alone. */
export function importNode<T>(name: string): Promise<T> {
  return import(/* @vite-ignore */ /* webpackIgnore: true */ `node:${name}`) as Promise<T>;
}

/** Fetches one of our own files, in a browser or in Node. Rejects unless the file is there. */
export async function fetchAsset(url: URL): Promise<Response> {
  if (url.protocol === "file:") {
    const { readFile } = await importNode<typeof import("node:fs/promises")>("fs/promises");
    const type = url.pathname.endsWith(".wasm") ? "application/wasm" : "application/octet-stream";
    return new Response(await readFile(url), { headers: { "content-type": type } });
  }
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url.href} answered with status ${response.status}`);
  return response;
}
