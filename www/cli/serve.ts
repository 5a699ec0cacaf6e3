import { createReadStream, existsSync } from "node:fs";
import { stat } from "node:fs/promises";
import { createServer } from "node:http";
import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join, resolve, sep } from "node:path";
import { pipeline } from "node:stream/promises";
import { parseArgs } from "node:util";
import { describeError, packageFolder, UsageError } from "./command.ts";
import type { CliCommand } from "./command.ts";

const DEFAULT_PORT = 8080;
const PORTS_TRIED = 20;

const TYPES: Record<string, string> = {
  ".css": "text/css; charset=utf-8",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".json": "application/json",
  ".livemd": "text/markdown; charset=utf-8",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".txt": "text/plain; charset=utf-8",
  ".wasm": "application/wasm",
  ".webmanifest": "application/manifest+json",
  ".woff2": "font/woff2",
};

async function respond(folder: string, request: IncomingMessage, response: ServerResponse) {
  if (request.method !== "GET" && request.method !== "HEAD") {
    return void response.writeHead(405, { allow: "GET, HEAD" }).end();
  }
  const { pathname, search } = new URL(`http://localhost${request.url}`);
  const name = decodeURIComponent(pathname) + (pathname.endsWith("/") ? "index.html" : "");
  const file = join(folder, name);
  if (!file.startsWith(join(folder, sep))) throw new Error("outside the folder");
  const stats = await stat(file);
  if (stats.isDirectory()) {
    const location = `./${pathname.split("/").at(-1)}/${search}`;
    return void response.writeHead(301, { location }).end();
  }
  const etag = `"${stats.size}-${stats.mtimeMs}"`;
  if (request.headers["if-none-match"] === etag) return void response.writeHead(304).end();
  response.writeHead(200, {
    "content-type": TYPES[extname(file)] ?? "application/octet-stream",
    "content-length": stats.size,
    "cache-control": "no-cache",
    etag,
  });
  await pipeline(createReadStream(file), response);
}

function listen(server: Server, port: number): Promise<void> {
  return new Promise((resolve, reject) =>
    server.once("error", reject).listen(port, "127.0.0.1", resolve),
  );
}

async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArgs({
    args,
    options: { port: { type: "string", short: "p" } },
    allowPositionals: true,
  });
  if (positionals.length > 1) throw new UsageError("give at most one folder");
  const wanted = values.port ?? process.env.PORT;
  if (wanted !== undefined && !(/^\d+$/.test(wanted) && Number(wanted) < 65536)) {
    throw new UsageError(`"${wanted}" is not a port`);
  }
  const folder = resolve(positionals[0] ?? packageFolder);
  if (!existsSync(join(folder, "index.html"))) throw new Error(`${folder} has no index.html`);

  for (let port = Number(wanted ?? DEFAULT_PORT); ; port++) {
    const server = createServer((request, response) =>
      respond(folder, request, response).catch(() =>
        response.headersSent ? response.destroy() : response.writeHead(404).end("Not found\n"),
      ),
    );
    try {
      await listen(server, port);
    } catch (cause) {
      if (wanted === undefined && port < DEFAULT_PORT + PORTS_TRIED) continue;
      throw new Error(`cannot listen on port ${port}: ${describeError(cause)}`, { cause });
    }
    console.log(`Beampad is at http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
    return 0;
  }
}

export const serve: CliCommand = {
  usage: "[DIR] [--port PORT]",
  summary: "serve the app, or a built site, on loopback",
  details: `Serves the app, or the site in DIR, on 127.0.0.1.

  --port PORT  by default $PORT, or the first free one from ${DEFAULT_PORT}; 0 picks any

A browser keeps notebooks by address, so come back to the same port to find them.`,
  run,
};
