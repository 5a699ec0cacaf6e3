// The file system that is always there: files in the store. A folder exists while it holds a file.

import { FileTable } from "../file-table.ts";
import type { Store } from "../store.ts";
import { noSuchFile, segments, sorted, splitPath } from "./file-system.ts";
import type { DirectoryEntry, Expected, FileContents, FileSystem } from "./file-system.ts";

export class BrowserFileSystem implements FileSystem {
  readonly id = "browser";
  readonly kind = "browser";
  readonly label = "This browser";
  readonly #table: FileTable;

  constructor(store: Store) {
    this.#table = new FileTable(store, this.id);
  }

  async list(directory: string): Promise<DirectoryEntry[]> {
    const prefix = [...segments(directory), ""].join("/");
    const entries = new Map<string, DirectoryEntry>();
    for (const { path, size } of await this.#table.list()) {
      if (!path.startsWith(prefix)) continue;
      const [name = "", below] = path.slice(prefix.length).split("/");
      const directory = below !== undefined;
      entries.set(`${name}/${directory}`, { name, directory, size: directory ? 0 : size });
    }
    return sorted(entries.values());
  }

  async read(path: string): Promise<FileContents> {
    const contents = await this.#table.read(normal(path));
    if (!contents) throw noSuchFile(path);
    return contents;
  }

  async write(path: string, bytes: Uint8Array, expected?: Expected): Promise<string> {
    return this.#table.write(normal(path), bytes, expected);
  }

  async remove(path: string): Promise<void> {
    await this.#table.remove(normal(path));
  }
}

function normal(path: string): string {
  return splitPath(path).flat().join("/");
}
