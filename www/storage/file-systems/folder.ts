// A folder on the user's disk, through the File System Access API.

import { FileChangedError, noSuchFile, segments, sorted, splitPath } from "./file-system.ts";
import type { DirectoryEntry, Expected, FileContents, FileSystem } from "./file-system.ts";

type Ask = (options: { mode: "readwrite" }) => Promise<PermissionState>;
export type FolderHandle = FileSystemDirectoryHandle & {
  queryPermission?: Ask;
  requestPermission?: Ask;
};

export class FolderFileSystem implements FileSystem {
  readonly kind = "folder";

  constructor(
    readonly id: string,
    readonly label: string,
    private readonly handle: () => Promise<FolderHandle | undefined>,
  ) {}

  async list(directory: string): Promise<DirectoryEntry[]> {
    const folder = await this.#folder(segments(directory), false).catch(unlessMissing);
    const entries = [];
    for await (const [name, handle] of folder ?? []) {
      const file = handle instanceof FileSystemFileHandle ? await handle.getFile() : undefined;
      entries.push({ name, directory: !file, size: file?.size ?? 0 });
    }
    return sorted(entries);
  }

  async read(path: string, check?: (size: number) => void): Promise<FileContents> {
    const file = await this.#existing(path);
    if (!file) throw noSuchFile(path);
    check?.(file.size);
    const bytes = new Uint8Array(await file.arrayBuffer());
    return { bytes, version: await versionOf(bytes) };
  }

  /** The API has no conditional write, so a change in the instant after the check is not seen. */
  async write(path: string, bytes: Uint8Array, expected?: Expected): Promise<string> {
    if (expected !== undefined) {
      const found = (await this.#existing(path)) ? (await this.read(path)).version : null;
      if (found !== expected) throw new FileChangedError(path);
    }
    // The browser writes to a temporary file, and replaces the real one on closing.
    const writable = await (await this.#file(path, true)).createWritable();
    await writable.write(bytes as BufferSource);
    await writable.close();
    return versionOf(bytes);
  }

  async remove(path: string): Promise<void> {
    const [folders, name] = splitPath(path);
    const removing = this.#folder(folders, false).then((folder) => folder.removeEntry(name));
    await removing.catch(unlessMissing);
  }

  async #existing(path: string): Promise<File | undefined> {
    return (await this.#file(path, false).catch(unlessMissing))?.getFile();
  }

  async #file(path: string, create: boolean): Promise<FileSystemFileHandle> {
    const [folders, name] = splitPath(path);
    return (await this.#folder(folders, create)).getFileHandle(name, { create });
  }

  async #folder(names: string[], create: boolean): Promise<FileSystemDirectoryHandle> {
    let folder: FileSystemDirectoryHandle = await this.#root();
    for (const name of names) folder = await folder.getDirectoryHandle(name, { create });
    return folder;
  }

  /** Permission lapses when the site is closed, and can be asked for only just after a click. */
  async #root(): Promise<FolderHandle> {
    const root = await this.handle();
    if (!root) throw new Error(`The folder "${this.label}" is gone. Add it again in Settings.`);
    const access = { mode: "readwrite" } as const;
    let permission = (await root.queryPermission?.(access)) ?? "granted";
    if (permission === "prompt") {
      permission = (await root.requestPermission?.(access).catch(() => undefined)) ?? "denied";
    }
    if (permission === "granted") return root;
    throw new Error(`Beampad needs your permission to use "${this.label}". Browse it to be asked.`);
  }
}

/** A hash, because a modification time can be too coarse to tell two writes apart. */
async function versionOf(bytes: Uint8Array): Promise<string> {
  const digest = await crypto.subtle.digest("SHA-256", bytes as BufferSource);
  return btoa(String.fromCharCode(...new Uint8Array(digest)));
}

function unlessMissing(error: Error): undefined {
  if (error.name !== "NotFoundError") throw error;
  return undefined;
}
