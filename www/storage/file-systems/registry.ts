// The browser's own file system, and those that the user has added.

import { newId } from "../../notebook/id.ts";
import type { Keychain } from "../keychain.ts";
import type { Entity, Store } from "../store.ts";
import { BrowserFileSystem } from "./browser.ts";
import type { FileSystem } from "./file-system.ts";
import { FolderFileSystem } from "./folder.ts";
import { S3FileSystem } from "./s3.ts";
import type { Bucket, Credentials } from "./s3.ts";

const FILE_SYSTEMS = "file_systems";

type Stored =
  | { kind: "folder"; label: string }
  | { kind: "s3"; bucket_url: string; region: string; sealed: Uint8Array };

export class FileSystems {
  constructor(
    private readonly store: Store,
    private readonly keychain: Keychain,
  ) {}

  /** The browser's own first, then in the order they were added. */
  async list(): Promise<FileSystem[]> {
    const added = await this.store.all<Stored>(FILE_SYSTEMS);
    added.sort((a, b) => a.timestamp - b.timestamp);
    return [new BrowserFileSystem(this.store), ...added.flatMap((entity) => this.#build(entity))];
  }

  async get(id: string): Promise<FileSystem> {
    const found = (await this.list()).find((fileSystem) => fileSystem.id === id);
    if (!found) throw new Error("That file system has been removed.");
    return found;
  }

  /** Tries the bucket first, and rejects with the reason if it does not work. */
  async addS3(settings: Bucket & Credentials): Promise<FileSystem> {
    const bucketUrl = settings.bucketUrl.trim().replace(/\/+$/, "");
    if (!/^https?:\/\/[^?#@]+$/.test(bucketUrl) || !URL.canParse(bucketUrl)) {
      throw new Error("The bucket URL must look like https://BUCKET.s3.REGION.amazonaws.com.");
    }
    const inUrl = /[./]s3[.-]([a-z]{2}(?:-[a-z]+)+-\d+)\./.exec(bucketUrl)?.[1];
    const region = settings.region.trim() || (inUrl ?? "us-east-1");
    const credentials = {
      accessKeyId: settings.accessKeyId.trim(),
      secretAccessKey: settings.secretAccessKey.trim(),
    };
    if (!Object.values(credentials).every((key) => /^[ -~]+$/.test(key))) {
      throw new Error("Give both the access key id and the secret access key.");
    }
    const sealed = await this.keychain.encrypt(JSON.stringify(credentials));
    const id = newId();
    await new S3FileSystem(id, { bucketUrl, region }, async () => credentials).check();
    return this.#add(id, { kind: "s3", bucket_url: bucketUrl, region, sealed });
  }

  /** `handle` comes from `showDirectoryPicker`, in browsers that have it. */
  async addFolder(handle: FileSystemDirectoryHandle): Promise<FileSystem> {
    const id = newId();
    await this.keychain.add(id, handle);
    return this.#add(id, { kind: "folder", label: handle.name || "Folder" });
  }

  /** Forgets a file system. Its files stay where they are. */
  async remove(id: string): Promise<void> {
    if ((await this.get(id)).kind === "browser") {
      throw new Error("The browser's own file system cannot be removed.");
    }
    await this.store.delete(FILE_SYSTEMS, id);
    await this.keychain.delete(id);
    this.store.announce("library");
  }

  async #add(id: string, stored: Stored): Promise<FileSystem> {
    await this.store.insert(FILE_SYSTEMS, id, stored);
    this.store.announce("library");
    return this.get(id);
  }

  #build({ id, attributes: stored }: Entity<Stored>): FileSystem[] {
    switch (stored.kind) {
      case "folder":
        return [new FolderFileSystem(id, stored.label, () => this.keychain.get(id))];
      case "s3": {
        const unseal = async () =>
          JSON.parse(await this.keychain.decrypt(stored.sealed)) as Credentials;
        return [
          new S3FileSystem(id, { bucketUrl: stored.bucket_url, region: stored.region }, unseal),
        ];
      }
      default:
        // A kind that a later release added.
        return [];
    }
  }
}
