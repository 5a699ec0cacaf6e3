// Reads and writes .livemd for the embed, with the same model as the app.

import { NotebookController } from "../notebook/controller.ts";
import { newId } from "../notebook/id.ts";
import { SETUP_CELL } from "../notebook/view.ts";
import type { CellKind } from "../notebook/view.ts";
import { renderMarkdown } from "../output/markdown.ts";
import { encodeShareLink } from "../storage/share-link.ts";
import type { CellElement } from "./cell-element.ts";
import { adoptOutputStyles } from "./outputs.ts";
import { splitSteps } from "./source.ts";

export interface NotebookSource {
  url: URL;
  bytes: Uint8Array;
  /** Holds the preview, which is replaced around the cells that it got right. */
  content: HTMLElement;
  createCell(language: string, source: string): CellElement;
  /** False once the element shows another notebook. */
  isCurrent(): boolean;
}

export interface ReadNotebook {
  ancestors(cell: CellElement): CellElement[];
  /** The attached files that could be downloaded, by name. */
  files(): Promise<Map<string, Uint8Array>>;
  toLiveMarkdown(): string;
}

function text(tag: string, textContent: string): HTMLElement {
  return Object.assign(document.createElement(tag), { textContent });
}

/** Puts these in place of the children without moving those that stay, which would end a click. */
function replaceAround(parent: HTMLElement, children: HTMLElement[]): void {
  for (const child of [...parent.children])
    if (!children.includes(child as HTMLElement)) child.remove();
  children.forEach((child, index) => {
    const present = parent.children[index] ?? null;
    if (child !== present) parent.insertBefore(child, present);
  });
}

export async function readNotebook(source: NotebookSource): Promise<ReadNotebook> {
  const controller = await NotebookController.open(source.bytes);
  const { name, sections } = controller.notebook;
  const spare = [...source.content.querySelectorAll<CellElement>("beampad-cell")];
  const ids = new Map<CellElement, string>();
  const ancestors = new Map<CellElement, CellElement[]>();
  const children = [text("h1", name)];
  const markdown = new Map<HTMLElement, string>();

  /** Adds a cell below `chain`, the cells whose variables it sees, and to it. */
  const add = (id: string, chain: CellElement[]) => {
    const view = controller.cell(id);
    if (view.type === "markdown" || (view.language !== "elixir" && view.language !== "erlang")) {
      const holder = text(view.type === "markdown" ? "div" : "pre", view.source);
      if (view.type === "markdown") markdown.set(holder, view.source);
      children.push(holder);
      return;
    }
    const match = spare.findIndex(
      (c) => c.textContent === view.source && c.language === view.language,
    );
    const cell =
      match < 0 ? source.createCell(view.language, view.source) : spare.splice(match, 1)[0]!;
    const { continueOnError, reevaluateAutomatically } = view;
    Object.assign(cell.membership!, { continueOnError, reevaluateAutomatically });
    ids.set(cell, id);
    ancestors.set(cell, [...chain]);
    chain.push(cell);
    children.push(cell);
  };

  const main: CellElement[] = [];
  const atEndOf = new Map<string | null, CellElement[]>();
  if (controller.cell(SETUP_CELL).source.trim()) add(SETUP_CELL, main);
  for (const section of sections) {
    children.push(text("h2", section.name));
    const chain = section.parent === null ? main : [...(atEndOf.get(section.parent) ?? [])];
    for (const id of section.cells) add(id, chain);
    atEndOf.set(section.id, [...chain]);
  }

  const readFile = async (name: string) => {
    const response = await fetch(new URL(`files/${encodeURIComponent(name)}`, source.url));
    return response.ok ? new Uint8Array(await response.arrayBuffer()) : undefined;
  };
  const files = new Map<string, Uint8Array>();

  if (source.isCurrent()) {
    adoptOutputStyles(source.content);
    replaceAround(source.content, children);
    for (const [holder, text] of markdown) renderMarkdown(holder, text, { readFile });
  }

  return {
    ancestors: (cell) => ancestors.get(cell) ?? [],
    async files() {
      const missing = controller.listedFiles.filter((name) => !files.has(name));
      const download = async (name: string) => {
        const bytes = await readFile(name).catch(() => undefined);
        if (bytes) files.set(name, bytes);
      };
      await Promise.all(missing.map(download));
      return files;
    },
    toLiveMarkdown() {
      for (const [{ source }, cell] of ids) controller.apply({ type: "setSource", cell, source });
      return controller.toLiveMarkdown().text;
    },
  };
}

/** A notebook of the cell and those whose variables it sees. */
async function cellsAsLiveMarkdown(last: CellElement): Promise<string> {
  const controller = await NotebookController.open("# Example\n\n## Code\n");
  if (document.title.trim()) controller.apply({ type: "setName", name: document.title });
  const section = controller.notebook.sections[0]!.id;
  let index = 0;
  for (const cell of [...(await last.ancestors()), last]) {
    const kind: CellKind = cell.language === "erlang" ? "erlang" : "elixir";
    for (const source of splitSteps(cell.source, kind)) {
      controller.apply({ type: "insertCell", id: newId(), section, index: index++, kind, source });
    }
  }
  const { text } = controller.toLiveMarkdown();
  await controller.close();
  return text;
}

/** The part of the app's address that carries the cell's code. */
export async function shareFragment(cell: CellElement): Promise<string> {
  const text = await (cell.membership?.toLiveMarkdown() ?? cellsAsLiveMarkdown(cell));
  return `#/share/${await encodeShareLink(text)}`;
}
