// A rough reading of a notebook, small enough for the loader. The real reader and renderer replace
// it as soon as the reader comes near.

import { element } from "./shadow.ts";

export type PreviewPart = { language: string; source: string } | HTMLElement;

function prose(markdown: string): HTMLElement {
  const blocks = markdown
    .replace(/<!--[^]*?-->/g, "")
    .split(/\n\s*\n/)
    .map((block) => block.trim());
  const rendered = blocks.filter(Boolean).map((block) => {
    const [, marks = "", rest = ""] = /^(#{1,3} )?([^]*)/.exec(block)!;
    const text = rest.replace(/!?\[([^\]]*)\]\([^)]*\)/g, "$1").replace(/\*\*|`/g, "");
    const tag = (["p", "p", "h1", "h2", "h3"] as const)[marks.length]!;
    return element(tag, {}, text.replace(/\n(?![-*|>\d ])/g, " "));
  });
  return element("div", { className: "preview" }, ...rendered);
}

export function preview(livemd: string): PreviewPart[] {
  const text = livemd.replaceAll("\r\n", "\n");
  const parts: PreviewPart[] = [];
  let position = 0;
  for (const fence of text.matchAll(/^(`{3,}|~{3,})(.*)\n([^]*?)\n?^\1$/gm)) {
    const before = text.slice(position, fence.index);
    const [language, source] = [fence[2]!.trim().toLowerCase(), fence[3]!];
    const runs = /^(elixir|erlang)$/.test(language) && !/"force_markdown":true.*\s*$/.test(before);
    const shown = () => element("div", { className: "preview" }, element("pre", {}, source));
    parts.push(prose(before));
    // The full reading shows no saved outputs, and the cells should not move when it comes.
    if (!/"output":true.*\s*$/.test(before)) parts.push(runs ? { language, source } : shown());
    position = fence.index + fence[0].length;
  }
  return [...parts, prose(text.slice(position))];
}
