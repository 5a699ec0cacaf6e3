// Makes the code blocks that a docs tool rendered runnable. Each gets a cell as its next sibling:
// the block itself stays where it is, since the page's own scripts may own it.

import { CellElement } from "./cell-element.ts";

/** ExDoc marks a block "elixir"; mdBook and most Markdown renderers, "language-elixir". */
const USUAL_BLOCKS = "pre > code:is(.elixir, .erlang, .language-elixir, .language-erlang)";

export function adoptCodeBlocks(selector: string, session: string | undefined): void {
  const cells = new Map<Element, CellElement>();

  const adopt = (code: Element) => {
    const cell = new CellElement();
    cell.block = code.closest("pre") ?? (code as HTMLElement);
    const erlang = "[class*=erlang], [data-lang=erlang], [data-language=erlang]";
    const marked = [code, cell.block, code.querySelector("code")].some((e) => e?.matches(erlang));
    cell.language = marked || code.closest(".language-erlang") ? "erlang" : "elixir";
    const name = code.closest<HTMLElement>("[data-session]")?.dataset.session ?? session;
    if (name) cell.setAttribute("session", name);
    cell.block.after(cell);
    cells.set(code, cell);
  };

  const scan = () => {
    for (const code of document.querySelectorAll(selector || USUAL_BLOCKS)) {
      if (!cells.has(code) && !code.closest("beampad-cell, beampad-notebook")) adopt(code);
    }
    for (const [code, cell] of cells) {
      const text = (code.querySelector("code") ?? code).textContent;
      if (!code.isConnected) {
        cell.remove();
        cells.delete(code);
      } else if (cell.textContent !== text) cell.textContent = text;
    }
  };

  let scheduled = false;
  const scanSoon = () => {
    if (scheduled) return;
    scheduled = true;
    setTimeout(() => ((scheduled = false), scan()));
  };
  new MutationObserver(scanSoon).observe(document, {
    childList: true,
    subtree: true,
    characterData: true,
  });
  scan();
}
