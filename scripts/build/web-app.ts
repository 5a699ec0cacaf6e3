// What makes the site installable: the manifest and its icons.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { initWasm, Resvg } from "@resvg/resvg-wasm";
import type { Files } from "../../www/pack/disk.ts";

const COLOUR = "#6241c7";

const manifest = {
  name: "Beampad",
  short_name: "Beampad",
  description: "Elixir and Erlang notebooks that run in your browser.",
  start_url: "./",
  scope: "./",
  display: "standalone",
  theme_color: COLOUR,
  background_color: "#ffffff",
  icons: [
    { src: "icon.svg", sizes: "any", type: "image/svg+xml" },
    { src: "icon-192.png", sizes: "192x192", type: "image/png" },
    { src: "icon-512.png", sizes: "512x512", type: "image/png" },
    { src: "icon-maskable.png", sizes: "512x512", type: "image/png", purpose: "maskable" },
  ],
  file_handlers: [{ action: "./", accept: { "text/markdown": [".livemd"] } }],
};

export const WEB_APP_TAGS = [
  '<link rel="manifest" href="manifest.webmanifest" />',
  '<link rel="apple-touch-icon" href="icon-maskable.png" />',
];

export async function webAppFiles(icon: Uint8Array): Promise<Files> {
  const renderer = createRequire(import.meta.url).resolve("@resvg/resvg-wasm/index_bg.wasm");
  await initWasm(readFileSync(renderer));
  const png = (value: number, background?: string) =>
    new Resvg(icon, { fitTo: { mode: "width", value }, background }).render().asPng();
  return new Map([
    ["manifest.webmanifest", Buffer.from(JSON.stringify(manifest, null, 2))],
    ["icon-192.png", png(192)],
    ["icon-512.png", png(512)],
    ["icon-maskable.png", png(512, COLOUR)],
  ]);
}
