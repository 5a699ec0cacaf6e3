import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { concatenate, encodePacket, PacketReader } from "../../www/runtime/external-format.ts";

const message = {
  numbers: [0, 255, 256, -1, 2 ** 31, -(2 ** 31) - 1, Number.MAX_SAFE_INTEGER, 0.1, 1e300],
  bytesAsList: [1, 2, 3],
  text: "\ufeffwörd 🙂",
  constants: [true, false, null],
  nested: { empty: [], map: {}, é: "" },
  data: new Uint8Array([0, 255, 131]),
};

test("a message survives a trip through the native BEAM", () => {
  const packet = Buffer.from(encodePacket(message).subarray(4)).toString("base64");
  const echo = `B = term_to_binary(binary_to_term(base64:decode("${packet}"))),
    io:put_chars(base64:encode(<<(byte_size(B)):32, B/binary>>)), halt().`;
  const answer = execFileSync("erl", ["-noshell", "-eval", echo], { encoding: "utf8" });
  assert.deepEqual(new PacketReader().read(Buffer.from(answer, "base64")), [message]);
});

test("packets are read whole wherever the stream is cut", () => {
  const stream = concatenate([encodePacket(message), encodePacket("second")]);
  for (let cut = 0; cut <= stream.length; cut++) {
    const reader = new PacketReader();
    const terms = [...reader.read(stream.slice(0, cut)), ...reader.read(stream.slice(cut))];
    assert.deepEqual(terms, [message, "second"]);
  }
});

test("an undefined field is left out", () => {
  assert.deepEqual(new PacketReader().read(encodePacket({ a: 1, b: undefined })), [{ a: 1 }]);
});

test("what the protocol cannot carry is refused", () => {
  assert.throws(() => encodePacket(NaN), /no number NaN/);
  const read = (...bytes: number[]) =>
    new PacketReader().read(Uint8Array.of(0, 0, 0, bytes.length, ...bytes));
  assert.throws(() => read(131, 109, 0, 0, 0, 9, 1), /cut short/);
  assert.throws(() => read(131, 104, 1, 106), /only tuple/);
});
