// Turns the chosen releases into compiled applications: from the cache, or else in as many workers
// at once as the order of their dependencies allows.

import { packs, versions } from "#packs";
import { concatenate, encodePacket } from "../runtime/external-format.ts";
import type { RuntimeClient } from "../runtime/protocol.ts";
import { readArchive } from "./archive.ts";
import { build } from "./builder.ts";
import type { Job } from "./builder.ts";
import { checksum } from "./bytes.ts";
import type { PackageCache } from "./cache/cache.ts";
import { describe, Unavailable } from "./release.ts";
import type { Files, Release } from "./release.ts";
import type { InstallRequest } from "./request.ts";
import type { Choices } from "./solver.ts";

export interface Compiled {
  app: string;
  release: Release;
  /** Its name in the cache, which is a hash of everything that compiling it could see. */
  entry: string;
  files: Files;
  /** At any depth. */
  dependencies: Compiled[];
}

export interface Workshop {
  cache: PackageCache;
  /** Tells apart the sets of packed libraries that a builder may find. */
  packed: string;
  workers: number;
  startBuilder(): RuntimeClient;
  source(app: string, release: Release): Promise<Files>;
  onProgress(text: string): void;
  signal: AbortSignal;
}

/** The names of the packs hold a hash of the compilers, and of our macros that packages use. */
const PLATFORM = [versions, Object.values(packs).map((url) => url.pathname.split("/").at(-1))];

export class Compilation {
  readonly #results = new Map<string, Promise<Compiled>>();
  readonly #waiting: (() => void)[] = [];
  #freeWorkers: number;

  constructor(
    private readonly request: InstallRequest,
    private readonly choices: Choices,
    loaded: Compiled[],
    private readonly workshop: Workshop,
  ) {
    this.#freeWorkers = workshop.workers;
    for (const compiled of loaded) this.#results.set(compiled.app, Promise.resolve(compiled));
  }

  /** Rejects with `Unavailable` if the application, or one that it needs, does not compile. */
  of(app: string, dependents: string[] = []): Promise<Compiled> {
    if (!this.#results.has(app)) {
      const release = this.choices.get(app)!;
      const trail = [...dependents, app];
      // Leaving out a dependency that leads back here keeps two packages from waiting for each other.
      const dependencies = release.dependencies
        .filter((one) => this.choices.has(one.app) && !trail.includes(one.app))
        .map(({ app, optional }) =>
          optional ? this.of(app, trail).catch(ifUnavailable) : this.of(app, trail),
        );
      const result = Promise.all(dependencies).then((direct) => this.#obtain(app, direct));
      this.#results.set(app, result);
    }
    return this.#results.get(app)!;
  }

  async #obtain(app: string, direct: (Compiled | undefined)[]): Promise<Compiled> {
    const { cache, packed } = this.workshop;
    const release = this.choices.get(app)!;
    const reached = direct.flatMap((one) => (one ? [one, ...one.dependencies] : []));
    const dependencies = [...new Set(reached)].sort((a, b) => (a.app < b.app ? -1 : 1));
    const job = this.#job(app, release, dependencies);
    const inputs = [PLATFORM, packed, release.checksum, dependencies.map(({ entry }) => entry)];
    const digest = await checksum(concatenate([encodePacket(inputs), encodePacket(job)]));
    const entry = `compiled-${release.package}-${release.version}-${digest}`;

    const cached = await cache.get(entry);
    if (cached) return { app, release, entry, dependencies, files: await readArchive(cached) };
    const archive = await this.#compile(job, release, dependencies);
    const files = await readArchive(archive).catch((error: Error) => {
      throw new Unavailable(`what ${app} compiled was refused, because ${error.message}`);
    });
    await cache.put(entry, archive);
    return { app, release, entry, dependencies, files };
  }

  #job(app: string, release: Release, dependencies: Compiled[]): Job {
    const { request } = this;
    const visible = [app, ...dependencies.map((one) => one.app)];
    // Configuring one package should not make the others compile again.
    const packages = [...this.choices.keys(), ...request.dependencies.map((one) => one.app)];
    const isRelevant = (name: string) => visible.includes(name) || !packages.includes(name);
    return {
      app,
      version: release.version,
      env: request.dependencies.find((one) => one.app === app)?.env ?? "prod",
      dependencies: visible.slice(1),
      config: request.config.filter((one) => isRelevant(one.app)),
      environment: request.environment,
    };
  }

  async #compile(job: Job, release: Release, compiled: Compiled[]): Promise<Uint8Array> {
    const { startBuilder, onProgress, signal } = this.workshop;
    const source = await this.workshop.source(job.app, release);
    const dependencies = new Map(compiled.map(({ app, files }) => [app, files]));
    const isLocal = this.request.local.some(({ app }) => app === job.app);
    const name = isLocal ? job.app : describe(release);

    await this.#takeWorker();
    try {
      signal.throwIfAborted();
      onProgress(`Compiling ${name}`);
      return await build(startBuilder(), { job, source, dependencies }, signal);
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      const advice = isLocal ? "" : `\n    ${adviseEarlier(job.app, release)}`;
      throw new Unavailable(`${name} did not compile:\n${error.message}${advice}`);
    } finally {
      this.#giveBackWorker();
    }
  }

  async #takeWorker(): Promise<void> {
    if (this.#freeWorkers > 0) this.#freeWorkers--;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
  }

  #giveBackWorker(): void {
    const next = this.#waiting.shift();
    if (next) next();
    else this.#freeWorkers++;
  }
}

/** No release says which OTP it needs, and some use more of Elixir than they say. */
function adviseEarlier(app: string, { package: name, version }: Release): string {
  const dependency = `{:${app}, "< ${version}"${name === app ? "" : `, hex: :${name}`}}`;
  return `If it is too new for Elixir ${versions.elixir} or OTP ${versions.otp}, list ${dependency}.`;
}

function ifUnavailable(error: unknown): undefined {
  if (error instanceof Unavailable) return undefined;
  throw error;
}
