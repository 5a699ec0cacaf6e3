// The script tag that loaded us: its options, and the way to the rest of the code.

import type * as Engine from "./engine.ts";

/** The path of the bundled engine.ts from embed.js; the build fills it in. */
declare const ENGINE_PATH: string;
/** The paths of the chunks that it imports. */
declare const ENGINE_IMPORTS: string[];

/** Null in a module. */
const classic = document.currentScript as HTMLScriptElement | null;

export const scriptOptions: DOMStringMap =
  (classic ?? document.querySelector<HTMLElement>('script[type=module][src*="embed.js"]'))
    ?.dataset ?? {};

let failures = 0;

export async function loadEngine(): Promise<typeof Engine> {
  // A browser remembers that an import failed, so another try needs another address.
  const path = failures > 0 ? `${ENGINE_PATH}?retry=${failures}` : ENGINE_PATH;
  try {
    if (classic) {
      const load = (path: string) => import(/* @vite-ignore */ new URL(path, classic.src).href);
      // Asking for its chunks too saves a round trip.
      return (await Promise.all([path, ...ENGINE_IMPORTS].map(load)))[0];
    }
    return await (failures > 0 ? import(/* @vite-ignore */ path) : import(ENGINE_PATH));
  } catch (cause) {
    failures++;
    throw new Error("Beampad could not be loaded. Check the connection and try again.", { cause });
  }
}
