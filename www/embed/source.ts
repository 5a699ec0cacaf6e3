import type { Language } from "../runtime/protocol.ts";

/** Removes the blank lines and the indentation that the surrounding HTML gave to some code. */
export function dedent(text: string): string {
  const lines = text
    .replace(/^\s*\n/, "")
    .trimEnd()
    .split("\n");
  const indents = lines.filter((line) => line.trim()).map((line) => line.search(/\S/));
  const common = Math.min(...indents);
  return lines.map((line) => line.slice(common)).join("\n");
}

const IEX_PROMPT = /^\s*(iex|\.\.\.)(\(\d+\))?> ?/;
const ERLANG_PROMPT = /^\d+> /;

function iexSteps(lines: string[]): string[] {
  const steps = [""];
  for (const line of lines) {
    const prompt = IEX_PROMPT.exec(line);
    if (prompt?.[1] === "iex") steps.push("");
    // What comes before the first prompt is code; after it, a line without one is a result.
    if (prompt || steps.length === 1)
      steps.push(`${steps.pop()}${line.slice(prompt?.[0].length)}\n`);
  }
  return steps;
}

function erlangShellSteps(lines: string[]): string[] {
  const steps: string[] = [];
  let open = false;
  for (const line of lines) {
    if (ERLANG_PROMPT.test(line)) steps.push(line.replace(ERLANG_PROMPT, ""));
    else if (open) steps.push(`${steps.pop()}\n${line}`);
    else continue;
    open = !/\.\s*(%.*)?$/.test(line);
  }
  return steps;
}

/** What to evaluate: each expression of a shell transcript in turn, or else the source as it is. */
export function splitSteps(source: string, language: Language): string[] {
  const lines = source.split("\n");
  // A module's @doc may hold examples, inside a heredoc; those are not a transcript.
  const first = lines.findIndex((line) =>
    (language === "erlang" ? ERLANG_PROMPT : /^iex(\(\d+\))?>/).test(line),
  );
  const inHeredoc = lines.slice(0, first).join("\n").split('"""').length % 2 === 0;
  if (first < 0 || inHeredoc || (language === "erlang" && first > 0)) return [source];
  const steps = language === "erlang" ? erlangShellSteps(lines) : iexSteps(lines);
  return steps.map((step) => step.trim()).filter(Boolean);
}
