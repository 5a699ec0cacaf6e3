// The packs as a tree of files. A pack is fetched when a file in it is first read.

import xz from "xz-decompress";
import { BOOT_PACK } from "../pack/layout.ts";
import type { PackIndex } from "../pack/layout.ts";

/** Sizes by name, with `DIRECTORY` for a directory. */
export type Listing = Map<string, number>;

export const DIRECTORY = -1;

/** Supplies what lies under the VM's mounts, at once where it can. */
export interface FileSource {
  read(path: string): Listing | Uint8Array | Promise<Uint8Array> | undefined;
}

export type FetchPack = (name: string) => Promise<Uint8Array>;

const GZIP_MAGIC = 0x1f;

async function decompress(bytes: Uint8Array): Promise<Uint8Array> {
  // A Blob's stream would take the bytes through another process.
  const packed = new ReadableStream({
    start(controller) {
      controller.enqueue(bytes);
      controller.close();
    },
  });
  const plain =
    bytes[0] === GZIP_MAGIC
      ? packed.pipeThrough(new DecompressionStream("gzip"))
      : new xz.XzReadableStream(packed);
  return new Uint8Array(await new Response(plain).arrayBuffer());
}

export class PackedFiles implements FileSource {
  readonly #fetchPack: FetchPack;
  readonly #directories = new Map<string, Listing>();
  readonly #files = new Map<string, { pack: string; start: number; end: number }>();
  readonly #packs = new Map<string, Uint8Array | Promise<Uint8Array>>();

  constructor(fetchPack: FetchPack) {
    this.#fetchPack = fetchPack;
  }

  /** Reads the boot pack, whose first line is the index of every pack, and prefetches others. */
  static async open(fetchPack: FetchPack, others: readonly string[] = []): Promise<PackedFiles> {
    const files = new PackedFiles(fetchPack);
    files.prefetch(others);
    const boot = await decompress(await fetchPack(BOOT_PACK));
    const lineEnd = boot.indexOf(10);
    files.add(JSON.parse(new TextDecoder().decode(boot.subarray(0, lineEnd))));
    files.#packs.set(BOOT_PACK, boot.subarray(lineEnd + 1));
    return files;
  }

  add(index: PackIndex): void {
    for (const [pack, files] of Object.entries(index)) {
      let end = 0;
      for (const [path, size] of files) {
        this.#files.set(path, { pack, start: end, end: (end += size) });
        this.#list(path, size);
      }
    }
  }

  read(path: string): Listing | Uint8Array | Promise<Uint8Array> | undefined {
    const file = this.#files.get(path);
    if (!file) return this.#directories.get(path);
    const pack = this.#packs.get(file.pack) ?? this.#load(file.pack);
    const cut = (bytes: Uint8Array) => bytes.subarray(file.start, file.end);
    return pack instanceof Promise ? pack.then(cut) : cut(pack);
  }

  /** Fetches packs ahead of need. If that fails, reading one of their files tries again. */
  prefetch(names: readonly string[]): void {
    for (const name of names) if (!this.#packs.has(name)) void this.#load(name);
  }

  #list(path: string, size: number): void {
    const slash = path.lastIndexOf("/");
    const parent = path.slice(0, slash) || "/";
    if (!this.#directories.has(parent)) {
      this.#directories.set(parent, new Map());
      if (parent !== "/") this.#list(parent, DIRECTORY);
    }
    this.#directories.get(parent)!.set(path.slice(slash + 1), size);
  }

  #load(name: string): Promise<Uint8Array> {
    const loading = this.#fetchPack(name).then(decompress);
    this.#packs.set(name, loading);
    loading.then(
      (bytes) => this.#packs.set(name, bytes),
      () => this.#packs.delete(name),
    );
    return loading;
  }
}
