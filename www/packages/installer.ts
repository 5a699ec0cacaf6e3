// The host's side of `Mix.install`, for one runtime. It is loaded when a cell first needs a package.
//
// Nothing reaches the runtime until every package is ready, so a stopped install leaves nothing there.

import { versions } from "#packs";
import { encodePacket } from "../runtime/external-format.ts";
import type { HostOptions } from "../runtime/options.ts";
import type { InstallMessage, InstallOutcome, RuntimeClient } from "../runtime/protocol.ts";
import { readSite } from "../runtime/site.ts";
import { place, workerCount } from "./builder.ts";
import { checksum } from "./bytes.ts";
import { deviceCache } from "./cache/device.ts";
import { shippedEntries, withShipped } from "./cache/shipped.ts";
import { Compilation } from "./compilation.ts";
import type { Compiled } from "./compilation.ts";
import { Mirrors } from "./hex/mirrors.ts";
import { importKey } from "./hex/key.ts";
import { Repository } from "./hex/repository.ts";
import { hexSettings } from "./hex/settings.ts";
import { withImpliedDependencies } from "./implied.ts";
import { loadPins } from "./pins.ts";
import { Unavailable } from "./release.ts";
import type { Release } from "./release.ts";
import { checkRequest } from "./request.ts";
import type { InstallRequest, LocalPackage } from "./request.ts";
import { resolve } from "./resolver.ts";
import type { Resolution } from "./resolver.ts";

async function localRelease({ app, dependencies, files }: LocalPackage): Promise<Release> {
  const content = await checksum(encodePacket([...files]));
  return { package: app, version: "0.0.0", checksum: content, dependencies };
}

export class Installer {
  /** What is in the runtime, by application. */
  readonly #loaded = new Map<string, Compiled>();
  readonly #local = new Map<string, Release>();
  readonly #running = new Map<string, AbortController>();
  #queue: Promise<void> = Promise.resolve();

  constructor(
    private readonly runtime: Pick<RuntimeClient, "send" | "writeFile">,
    private readonly options: HostOptions,
    /** Gives a new runtime with the same libraries, which can reach nothing. */
    private readonly startBuilder: () => RuntimeClient,
  ) {}

  handle(message: InstallMessage): void {
    const { id } = message;
    if (message.type === "cancel_install") return this.#running.get(id)?.abort();
    const controller = new AbortController();
    this.#running.set(id, controller);
    // One at a time, since each must agree with what the one before it loaded.
    this.#queue = this.#queue.then(async () => {
      await this.#answer(id, message.request, controller.signal);
      controller.abort();
      this.#running.delete(id);
    });
  }

  close(): void {
    for (const controller of this.#running.values()) controller.abort();
  }

  async #answer(id: string, request: unknown, signal: AbortSignal): Promise<void> {
    const onProgress = (text: string) => this.runtime.send({ type: "install_progress", id, text });
    try {
      const outcome = await this.#install(checkRequest(request), onProgress, signal);
      this.runtime.send({ type: "installed", id, outcome, error: null });
    } catch (error) {
      if (signal.aborted) return;
      this.runtime.send({ type: "installed", id, outcome: null, error: (error as Error).message });
    }
  }

  async #install(
    request: InstallRequest,
    onProgress: (text: string) => void,
    signal: AbortSignal,
  ): Promise<InstallOutcome> {
    if (!crypto.subtle) {
      const reason = "packages can be verified only in a page that is served over HTTPS";
      const missing = request.dependencies.map(({ app }) => ({ app, reason }));
      return { installed: [], missing, notes: [] };
    }
    const { hex, identity, packageCache, libraries = [] } = this.options;
    const [settings, device, site] = await Promise.all([
      hexSettings(hex),
      packageCache ?? deviceCache(),
      shippedEntries(),
    ]);
    const cache = withShipped(device, site);
    const key = await importKey(settings.publicKey);
    const repository = new Repository(
      new Mirrors(settings.mirrors, signal),
      key,
      cache,
      onProgress,
    );

    const pins = await loadPins(request, settings, { device, site, identity });
    const resolution = await this.#resolve(request, pins.releases, repository);
    const packed = [...libraries, ...(await readSite()).packages];
    const localFiles = new Map(request.local.map(({ app, files }) => [app, files]));
    const compilation = new Compilation(request, resolution.choices, [...this.#loaded.values()], {
      cache,
      packed: packed.flatMap(({ index }) => Object.keys(index)).join(),
      workers: await workerCount(),
      startBuilder: this.startBuilder,
      source: async (app, release) => localFiles.get(app) ?? repository.files(release),
      onProgress,
      signal,
    });
    const compiled = await compileRequested(request, resolution, compilation);
    await pins.save(resolution.pins);

    signal.throwIfAborted();
    for (const one of compiled.filter(({ app }) => !this.#loaded.has(app))) {
      place(this.runtime, one.app, one.files);
      this.#loaded.set(one.app, one);
    }
    const offline = [...repository.unreachable].map(
      ([name, reason]) => `Only the releases of ${name} in the cache were considered: ${reason}.`,
    );
    return {
      installed: compiled.map(({ app }) => app),
      missing: [...resolution.missing].map(([app, reason]) => ({ app, reason })),
      notes: [...resolution.notes, ...offline],
    };
  }

  async #resolve(
    request: InstallRequest,
    pinned: Map<string, Release>,
    repository: Repository,
  ): Promise<Resolution> {
    for (const app of this.#local.keys()) if (!this.#loaded.has(app)) this.#local.delete(app);
    for (const one of request.local.filter(({ app }) => !this.#loaded.has(app))) {
      this.#local.set(one.app, await localRelease(one));
    }
    const loaded = new Map([...this.#loaded].map(([app, { release }]) => [app, release]));
    for (const release of loaded.values()) pinned.set(release.package, release);

    const { dependencies, locked } = request;
    const provided = new Set(request.provided);
    const problem = { dependencies, locked, provided, pinned, loaded, local: this.#local };
    return resolve({ ...problem, elixir: versions.elixir }, withImpliedDependencies(repository));
  }
}

/** What the notebook's dependencies need, each once. Those that do not compile become missing. */
async function compileRequested(
  { dependencies }: InstallRequest,
  { choices, missing }: Resolution,
  compilation: Compilation,
): Promise<Compiled[]> {
  const compiled = new Set<Compiled>();
  const roots = dependencies.filter(({ app }) => choices.has(app));
  const compile = async (app: string) => {
    try {
      const root = await compilation.of(app);
      for (const one of [...root.dependencies, root]) compiled.add(one);
      missing.delete(app);
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      missing.set(app, error.message);
    }
  };
  await Promise.all(roots.map(({ app }) => compile(app)));
  return [...compiled];
}
