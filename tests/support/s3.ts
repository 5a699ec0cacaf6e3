// An S3 server on loopback that checks signatures, for all the tests of a file. It has the buckets
// "open", which allows every origin, and "no-cors".

import { spawn } from "node:child_process";
import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, before } from "node:test";
import { root } from "./browser.ts";

export const keys = { region: "us-east-1", accessKeyId: "S3RVER", secretAccessKey: "S3RVER" };

const CORS = `<CORSConfiguration><CORSRule>
  <AllowedOrigin>*</AllowedOrigin>
  ${["GET", "HEAD", "PUT", "DELETE"].map((method) => `<AllowedMethod>${method}</AllowedMethod>`).join("")}
  <AllowedHeader>*</AllowedHeader>
  <ExposeHeader>ETag</ExposeHeader>
</CORSRule></CORSConfiguration>`;

export function useS3(): { url: string } {
  const s3 = { url: "" };
  let directory: string;
  let server: ChildProcess;

  before(async () => {
    directory = await mkdtemp(join(tmpdir(), "beampad-s3-"));
    await writeFile(join(directory, "cors.xml"), CORS);
    const script = join(root, "node_modules/@20minutes/s3rver/bin/s3rver.js");
    const where = ["--directory", "data", "--address", "127.0.0.1", "--port", "0", "--silent"];
    const buckets = ["--configure-bucket", "open", "cors.xml", "--configure-bucket", "no-cors"];
    // It makes a listing's continuation token with DES.
    server = spawn(process.execPath, ["--openssl-legacy-provider", script, ...where, ...buckets], {
      cwd: directory,
      stdio: ["ignore", "pipe", "inherit"],
    });
    for await (const line of createInterface(server.stdout!)) {
      const address = /listening on (\S+)/.exec(line)?.[1];
      if (address) return void (s3.url = `http://${address}`);
    }
    throw new Error("the S3 server did not start");
  });

  after(async () => {
    if (server.kill()) await once(server, "exit");
    await rm(directory, { recursive: true });
  });
  return s3;
}
