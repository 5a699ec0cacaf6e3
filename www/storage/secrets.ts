// The user's secrets, encrypted at rest. A notebook sees only those granted to it.

import { newId } from "../notebook/id.ts";
import type { Keychain } from "./keychain.ts";
import type { Entity, Store } from "./store.ts";

const SECRETS = "secrets";

interface Secret {
  name: string;
  sealed: Uint8Array;
}

export class Secrets {
  constructor(
    private readonly store: Store,
    private readonly keychain: Keychain,
  ) {}

  /** A cell reads the secret `NAME` as `LB_NAME`. */
  async names(): Promise<string[]> {
    return [...new Set((await this.#all()).map(({ attributes }) => attributes.name))].sort();
  }

  async set(name: string, value: string): Promise<void> {
    if (!/^\w+$/.test(name)) {
      throw new Error("A secret's name may hold only letters, digits and underscores.");
    }
    if (value === "" || value.includes("\0")) {
      throw new Error("A secret must have a value, with no NUL character in it.");
    }
    const id = (await this.idOf(name)) ?? newId();
    await this.store.insert(SECRETS, id, { name, sealed: await this.keychain.encrypt(value) });
    this.store.announce("library");
  }

  async remove(name: string): Promise<void> {
    for (const { id, attributes } of await this.#all()) {
      if (attributes.name === name) await this.store.delete(SECRETS, id);
    }
    this.store.announce("library");
  }

  /** Grants are by id, so a secret that is removed and made again has none. */
  async idOf(name: string): Promise<string | undefined> {
    return (await this.#all()).find(({ attributes }) => attributes.name === name)?.id;
  }

  /** The values of those of these secrets that still exist, by name. */
  async reveal(ids: readonly string[]): Promise<Map<string, string>> {
    const values = new Map<string, string>();
    for (const id of ids) {
      const secret = (await this.store.fetch<Secret>(SECRETS, id))?.attributes;
      if (secret) values.set(secret.name, await this.keychain.decrypt(secret.sealed));
    }
    return values;
  }

  #all(): Promise<Entity<Secret>[]> {
    return this.store.all<Secret>(SECRETS);
  }
}
