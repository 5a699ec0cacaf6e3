import assert from "node:assert/strict";
import { test } from "node:test";
import { KEPT_LINES, Terminal } from "../../www/output/terminal.ts";

function written(...chunks: string[]) {
  const terminal = new Terminal();
  chunks.forEach((chunk) => terminal.write(chunk));
  return terminal;
}

const textOf = (terminal: Terminal) =>
  terminal.lines.map((line) => line.map((span) => span.text).join(""));

test("a carriage return overwrites the line from its start", () => {
  assert.deepEqual(textOf(written("10% done\r99%")), ["99% done"]);
  assert.deepEqual(textOf(written("one\r\ntwo")), ["one", "two"]);
  assert.deepEqual(textOf(written("ab\bc")), ["ac"]);
});

test("a line can be erased", () => {
  assert.deepEqual(textOf(written("a long line\r\x1b[Kshort")), ["short"]);
  assert.deepEqual(
    textOf(written("a long line\x1b[2K\rshort")).map((line) => line.trimEnd()),
    ["short"],
  );
});

test("a colour lasts across lines until it is reset", () => {
  const red = "color:var(--bp-red)";
  assert.deepEqual(written("a\x1b[31mb\nc\x1b[0md").lines, [
    [
      { text: "a", style: "" },
      { text: "b", style: red },
    ],
    [
      { text: "c", style: red },
      { text: "d", style: "" },
    ],
  ]);
});

test("palette and true colours become numbers", () => {
  const [line] = written("\x1b[38;5;196ma\x1b[38;2;1;2;3mb").lines;
  assert.deepEqual(
    line.map((span) => span.style),
    ["color:rgb(255,0,0)", "color:rgb(1, 2, 3)"],
  );
});

test("where the chunks are cut makes no difference", () => {
  const text = "plain \x1b[1;32mgreen\x1b[0m\nwait…\r\x1b[2K\x1b[38;5;20mdone\x1b[0m\n";
  assert.deepEqual(written(...text).lines, written(text).lines);
});

test("escapes that are not colours are dropped", () => {
  assert.deepEqual(textOf(written("\x1b[?25la\x1b[2Ab")), ["ab"]);
});

test("only the latest lines are kept", () => {
  const terminal = written("line\n".repeat(KEPT_LINES + 9), "last");
  assert.equal(terminal.dropped, 10);
  assert.equal(textOf(terminal).at(-1), "last");
});
