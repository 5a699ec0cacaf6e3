// Printed text as a terminal would show it. Text is appended as it streams, and only the new part
// is parsed, so a cell that prints without end costs the same for each chunk.

import Anser from "anser";

export interface Span {
  readonly text: string;
  /** Inline CSS, built only from our own names and from numbers. */
  readonly style: string;
}

export type Line = readonly Span[];

/** Older lines are dropped beyond this many. */
export const KEPT_LINES = 5000;

/* eslint-disable no-control-regex -- escape sequences are the subject */
const UNFINISHED_ESCAPE = /\x1b(\[[0-9;?]{0,32})?$/;
const CONTROL = /(\r|\n|\x08|\x1b\[[0-2]?K)/;
/* eslint-enable no-control-regex */

const NAMED = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];

const DECORATIONS: Record<string, string> = {
  bold: "font-weight:700",
  dim: "color:var(--bp-faint)",
  italic: "font-style:italic",
  underline: "text-decoration:underline",
  strikethrough: "text-decoration:line-through",
};

export class Terminal {
  /** The last line is the one being written. */
  readonly lines: Span[][] = [[]];
  dropped = 0;
  #column = 0;
  /** The length of the last line. */
  #width = 0;
  #held = "";
  readonly #parser = new Anser();

  write(chunk: string): void {
    const text = this.#held + chunk;
    this.#held = UNFINISHED_ESCAPE.exec(text.slice(-40))?.[0] ?? "";
    for (const piece of text.slice(0, text.length - this.#held.length).split(CONTROL)) {
      if (piece === "\n") {
        this.lines.push([]);
        this.#column = this.#width = 0;
      } else if (piece === "\r") this.#column = 0;
      else if (piece === "\b") this.#column = Math.max(0, this.#column - 1);
      else if (CONTROL.test(piece)) this.#erase(piece);
      else if (piece) this.#print(piece);
    }
    const excess = this.lines.length - KEPT_LINES;
    if (excess > 0) this.dropped += this.lines.splice(0, excess).length;
  }

  #print(text: string): void {
    // Anser applies the style in force only to text that follows an escape: hence the unassigned code.
    for (const part of this.#parser.ansiToJson(`\x1b[10m${text}`, { use_classes: true })) {
      if (part.content) this.#put({ text: part.content, style: styleOf(part) });
    }
  }

  #put(span: Span): void {
    const line = this.lines.at(-1) ?? [];
    const end = this.#column + span.text.length;
    if (this.#column === this.#width) {
      append(line, span);
      this.#width = end;
    } else this.#replace([...slice(line, 0, this.#column), span, ...slice(line, end, Infinity)]);
    this.#column = end;
  }

  /** `1K` erases up to the cursor, `2K` the whole line, and `K` from the cursor on. */
  #erase(sequence: string): void {
    const line = this.lines.at(-1) ?? [];
    const blank = { text: " ".repeat(this.#column), style: "" };
    if (sequence.includes("1")) this.#replace([blank, ...slice(line, this.#column, Infinity)]);
    else this.#replace(sequence.includes("2") ? [blank] : slice(line, 0, this.#column));
  }

  #replace(spans: Line): void {
    const line: Span[] = [];
    for (const span of spans) append(line, span);
    this.lines[this.lines.length - 1] = line;
    this.#width = widthOf(line);
  }
}

export function widthOf(line: Line): number {
  return line.reduce((width, span) => width + span.text.length, 0);
}

export function slice(line: Line, from: number, to: number): Span[] {
  const spans: Span[] = [];
  let start = 0;
  for (const span of line) {
    const text = span.text.slice(Math.max(0, from - start), Math.max(0, to - start));
    if (text) spans.push({ text, style: span.style });
    start += span.text.length;
  }
  return spans;
}

function append(line: Span[], span: Span): void {
  const last = line.at(-1);
  if (last?.style === span.style) line[line.length - 1] = { ...last, text: last.text + span.text };
  else if (span.text) line.push(span);
}

function styleOf(part: Anser.AnserJsonEntry): string {
  const rules = part.decorations.flatMap((name) => DECORATIONS[name] ?? []);
  const foreground = colour(part.fg, part.fg_truecolor);
  const background = colour(part.bg, part.bg_truecolor);
  if (background) rules.push(`background:${background}`, "color:var(--bp-surface)");
  // Our named colours are all tuned to read on the surface, so none reads on another.
  if (foreground && !background?.startsWith("var")) rules.push(`color:${foreground}`);
  return rules.join(";");
}

function colour(name: string | null, rgb: string | null): string | undefined {
  if (!name) return undefined;
  if (name === "ansi-truecolor") return `rgb(${rgb})`;
  const index = /^ansi-palette-(\d+)$/.exec(name)?.[1];
  if (index) return `rgb(${paletteColour(Number(index)).join(",")})`;
  if (name === "ansi-bright-black") return "var(--bp-faint)";
  const named = NAMED.find((candidate) => name.endsWith(candidate));
  return named && `var(--bp-${named})`;
}

/** Entries 16 to 231 of the 256-colour palette are a 6×6×6 cube, and the rest a ramp of greys. */
function paletteColour(index: number): number[] {
  if (index >= 232) return Array<number>(3).fill(8 + 10 * (index - 232));
  const steps = [36, 6, 1].map((unit) => Math.floor((index - 16) / unit) % 6);
  return steps.map((step) => (step === 0 ? 0 : 55 + 40 * step));
}
