import { readFileSync } from "node:fs";

/** The fenced examples in one language from a page of docs/. */
export function examples(page: string, language: string): string[] {
  const text = readFileSync(new URL(`../../docs/${page}`, import.meta.url), "utf8");
  const fences = text.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\`$`, "gm"));
  return [...fences].map((match) => match[1]);
}
