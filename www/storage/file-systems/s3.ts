// An S3-compatible bucket, spoken to straight from the page.

import { readAll } from "../streams.ts";
import { FileChangedError, noSuchFile, segments, sorted, splitPath } from "./file-system.ts";
import type { DirectoryEntry, Expected, FileContents, FileSystem } from "./file-system.ts";

export interface Bucket {
  /** `https://BUCKET.s3.REGION.amazonaws.com`, or `https://HOST/BUCKET`. */
  bucketUrl: string;
  region: string;
}

export interface Credentials {
  accessKeyId: string;
  secretAccessKey: string;
}

/** The bucket does not let this site read its answers. The message ends with `rule`. */
export class CorsError extends Error {
  override readonly name = "CorsError";
  readonly rule: string;

  constructor() {
    const rule = {
      AllowedOrigins: [location.origin],
      AllowedMethods: ["GET", "HEAD", "PUT", "DELETE"],
      AllowedHeaders: ["*"],
      ExposeHeaders: ["ETag"],
    };
    const json = JSON.stringify([rule], null, 2);
    super(`The bucket does not allow requests from this site. Add this CORS rule to it:\n${json}`);
    this.rule = json;
  }
}

const EXPLANATIONS: Record<string, string> = {
  InvalidAccessKeyId: "The access key id is wrong.",
  SignatureDoesNotMatch: "The secret access key is wrong.",
  AccessDenied: "The keys are wrong, or do not allow this.",
  NoSuchBucket: "There is no such bucket. Check its URL.",
  AuthorizationHeaderMalformed: "The region or the access key id is wrong.",
  PermanentRedirect: "The bucket is in another region. Check its URL.",
  RequestTimeTooSkewed: "This computer's clock is too far off.",
};

export class S3FileSystem implements FileSystem {
  readonly kind = "s3";
  readonly label: string;

  constructor(
    readonly id: string,
    private readonly bucket: Bucket,
    private readonly credentials: () => Promise<Credentials>,
  ) {
    this.label = bucket.bucketUrl.replace(/^https?:\/\//, "");
  }

  /** Rejects with the reason unless the bucket can be listed. */
  async check(): Promise<void> {
    await this.#listPage({ "max-keys": "1" });
  }

  async list(directory: string): Promise<DirectoryEntry[]> {
    const prefix = [...segments(directory), ""].join("/");
    const entries = new Map<string, DirectoryEntry>();
    let token: string | undefined;
    do {
      const query = { prefix, delimiter: "/", ...(token && { "continuation-token": token }) };
      const page = await this.#listPage(query);
      for (const item of page.querySelectorAll("Contents, CommonPrefixes")) {
        const key = (textOf(item, "Key") ?? textOf(item, "Prefix") ?? "").slice(prefix.length);
        const size = Number(textOf(item, "Size") ?? 0);
        const name = key.replace(/\/$/, "");
        if (name !== "") entries.set(key, { name, directory: name !== key, size });
      }
      const isTruncated = textOf(page, "IsTruncated") === "true";
      token = isTruncated ? textOf(page, "NextContinuationToken") : undefined;
    } while (token);
    return sorted(entries.values());
  }

  async read(path: string, check?: (size: number) => void): Promise<FileContents> {
    const response = await this.#send("GET", objectPath(path));
    if (!response.ok) throw await failure(response, path);
    const bytes = await readAll(response.body ?? new Blob().stream(), check);
    return { bytes, version: versionOf(response) };
  }

  async write(path: string, bytes: Uint8Array, expected?: Expected): Promise<string> {
    const headers: Record<string, string> = {};
    if (expected !== undefined) {
      // Some servers ignore conditions on a PUT. Looking first catches all but a simultaneous write.
      const found = await this.#send("HEAD", objectPath(path));
      if (found.ok && versionOf(found) !== expected) throw new FileChangedError(path);
      if (found.status === 404 && expected !== null) throw new FileChangedError(path);
      headers[expected === null ? "If-None-Match" : "If-Match"] = expected ?? "*";
    }
    const response = await this.#send("PUT", objectPath(path), {
      headers,
      body: bytes as BodyInit,
    });
    if ([409, 412].includes(response.status)) throw new FileChangedError(path);
    if (!response.ok) throw await failure(response, path);
    return versionOf(response);
  }

  async remove(path: string): Promise<void> {
    const response = await this.#send("DELETE", objectPath(path));
    if (!response.ok) throw await failure(response, path);
  }

  async #listPage(query: Record<string, string>): Promise<Document> {
    const pairs = Object.entries({ "list-type": "2", ...query });
    const search = pairs.map(([name, value]) => `${name}=${encode(value)}`).join("&");
    const response = await this.#send("GET", `?${search}`);
    if (!response.ok) throw await failure(response, "/");
    const page = await xmlOf(response);
    // The parser keeps what came before an error, which would pass for a shorter listing.
    const isWhole = !page.querySelector("parsererror");
    if (isWhole && page.documentElement.localName === "ListBucketResult") return page;
    throw new Error(`${this.bucket.bucketUrl} does not answer as an S3 bucket does.`);
  }

  async #send(method: string, target: string, init: RequestInit = {}): Promise<Response> {
    const { bucketUrl, region } = this.bucket;
    const { AwsClient } = await import("aws4fetch");
    const client = new AwsClient({ ...(await this.credentials()), region, service: "s3" });
    const request = await client.sign(bucketUrl + target, { ...init, method, cache: "no-store" });
    try {
      return await fetch(request);
    } catch (cause) {
      // A page is not told why a request failed. One that asks to read nothing needs no CORS rule,
      // so it fails only if the server is out of reach.
      const probe = fetch(bucketUrl, { method: "HEAD", mode: "no-cors", cache: "no-store" });
      if (await probe.catch(() => undefined)) throw new CorsError();
      const why = navigator.onLine ? "Check its URL and your connection" : "You are offline";
      throw new Error(`Could not reach ${bucketUrl}. ${why}.`, { cause });
    }
  }
}

/** As Signature V4 wants it: everything but unreserved characters. */
function encode(text: string): string {
  const escape = (character: string) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(text).replace(/[!'()*]/g, escape);
}

function objectPath(path: string): string {
  return `/${splitPath(path).flat().map(encode).join("/")}`;
}

function versionOf(response: Response): string {
  const tag = response.headers.get("ETag");
  if (tag === null) throw new CorsError();
  // A proxy that compresses the answer marks the tag as weak.
  return tag.replace(/^W\//, "");
}

async function xmlOf(response: Response): Promise<Document> {
  return new DOMParser().parseFromString(await response.text(), "application/xml");
}

function textOf(parent: ParentNode, name: string): string | undefined {
  return parent.querySelector(name)?.textContent ?? undefined;
}

async function failure(response: Response, path: string): Promise<Error> {
  const body = await xmlOf(response);
  const code = textOf(body, "Code") ?? `status ${response.status}`;
  if (code === "NoSuchKey") return noSuchFile(path);
  const explanation = EXPLANATIONS[code] ?? textOf(body, "Message") ?? "";
  return new Error(`The bucket refused the request (${code}). ${explanation}`.trim());
}
