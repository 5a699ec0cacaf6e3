// A place that notebooks are opened from and saved to. Paths are separated by "/" and start from the
// file system's root, with or without a leading slash.

export interface FileSystem {
  readonly id: string;
  readonly kind: "browser" | "folder" | "s3";
  readonly label: string;
  /** Folders first, then by name. */
  list(directory: string): Promise<DirectoryEntry[]>;
  /** `check` may throw to refuse a file by its size before it is read. */
  read(path: string, check?: (size: number) => void): Promise<FileContents>;
  /** Answers with the new version, or rejects with a `FileChangedError`. */
  write(path: string, bytes: Uint8Array, expected?: Expected): Promise<string>;
  remove(path: string): Promise<void>;
}

export interface DirectoryEntry {
  readonly name: string;
  readonly directory: boolean;
  readonly size: number;
}

export interface FileContents {
  readonly bytes: Uint8Array;
  /** Changes whenever the file does. */
  readonly version: string;
}

/** The version that a file must have to be replaced; `null` if it must not exist. */
export type Expected = string | null;

export class FileChangedError extends Error {
  override readonly name = "FileChangedError";

  constructor(readonly path: string) {
    super(`"${path}" is not as this notebook last saw it, so it was not overwritten.`);
  }
}

export function segments(path: string): string[] {
  const parts = path.split("/").filter((part) => part !== "");
  if (parts.some((part) => part === "." || part === ".." || part.includes("\0"))) {
    throw new Error(`"${path}" is not a valid path: it may not hold "." or ".." as a part.`);
  }
  return parts;
}

/** A file's folders and its name. */
export function splitPath(path: string): [string[], string] {
  const folders = segments(path);
  const name = folders.pop();
  if (name === undefined || path.endsWith("/")) throw new Error("A file needs a name.");
  return [folders, name];
}

/** The path of `relative` from the folder that holds `file`. */
export function beside(file: string, relative: string): string {
  return [...splitPath(file)[0], relative].join("/");
}

export function sorted(entries: Iterable<DirectoryEntry>): DirectoryEntry[] {
  return [...entries].sort(
    (a, b) => Number(b.directory) - Number(a.directory) || a.name.localeCompare(b.name),
  );
}

export function noSuchFile(path: string): Error {
  return new Error(`There is no file "${path}".`);
}
