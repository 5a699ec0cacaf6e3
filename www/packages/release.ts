// What the parts of the installer say to each other about packages.

/** File contents by relative path. */
export type Files = Map<string, Uint8Array>;

export interface Dependency {
  /** The OTP application. A runtime holds one of each name. */
  app: string;
  /** The Hex package that provides it, which is nearly always called the same. */
  package: string;
  /** Null accepts every version. */
  requirement: string | null;
  /** It restricts the version if something else needs the application, and asks for nothing. */
  optional: boolean;
  repository: string;
}

export interface Release {
  package: string;
  version: string;
  /** The SHA-256 of its tarball, in hexadecimal. */
  checksum: string;
  dependencies: Dependency[];
  /** Why its author has withdrawn it. */
  retired?: string;
}

export const PUBLIC_REPOSITORY = "hexpm";

/** Beampad has its own implementations of these packages. */
export const BUILT_IN = ["kino", "kino_vega_lite", "vega_lite"];

/** A package cannot be had. The message says why, and the other packages are still installed. */
export class Unavailable extends Error {}

/** Names go into addresses and paths. */
export function isName(text: unknown): text is string {
  return typeof text === "string" && /^\w[\w-]{0,127}$/.test(text);
}

export function describe({ package: name, version }: Release): string {
  return `${name} ${version}`;
}
