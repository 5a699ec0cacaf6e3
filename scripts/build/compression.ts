// Most packs are the same from one build to the next, so each is compressed once.

import * as fs from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { cache, hash } from "./cache.ts";
import { xtask } from "./cargo.ts";

/** xz is a third smaller, and slower to write and to read. Call this under the lock of a step. */
export async function compress(plain: Uint8Array, format: "gzip" | "xz"): Promise<Uint8Array> {
  const file = join(cache, "compressed", `${hash(plain)}.${format}`);
  if (!fs.existsSync(file)) {
    const draft = `${file}.draft`;
    fs.mkdirSync(join(cache, "compressed"), { recursive: true });
    fs.writeFileSync(draft, format === "xz" ? plain : await promisify(gzip)(plain, { level: 9 }));
    if (format === "xz") await xtask("xz", draft, draft);
    fs.renameSync(draft, file);
  }
  return fs.readFileSync(file);
}
