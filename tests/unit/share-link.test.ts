import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { test } from "node:test";
import { deflateSync } from "node:zlib";
import { decodeShareLink, encodeShareLink } from "../../www/storage/share-link.ts";

const text = "# Café 😀\n\n```elixir\n" + "x = x + 1\n".repeat(2000) + "```\n";

test("a link is short and URL-safe, and gives the notebook back", async () => {
  const link = await encodeShareLink(text);
  assert.match(link, /^[\w-]{1,300}$/);
  assert.equal(await decodeShareLink(link), text);
});

test("a link in the format of release 0.1 opens", async () => {
  assert.equal(await decodeShareLink("eJxTVnDkAgABfACP"), "# A\n");
});

test("a notebook too long for a link is refused", async () => {
  for (const long of [randomBytes(80_000).toString("hex"), "a".repeat(5_000_001)]) {
    await assert.rejects(encodeShareLink(long), /too long for a link/);
  }
});

test("a link that was cut short or changed is reported as damaged", async () => {
  const link = await encodeShareLink(text);
  const changed = link.slice(0, 20) + (link[20] === "A" ? "B" : "A") + link.slice(21);
  for (const damaged of ["", "%", link.slice(0, -4), changed]) {
    await assert.rejects(decodeShareLink(damaged), /The link is damaged/);
  }
});

test("a link that inflates hugely is refused", async () => {
  const link = deflateSync(Buffer.alloc(50_000_000)).toString("base64url");
  await assert.rejects(decodeShareLink(link), /more than 5 MB/);
});
