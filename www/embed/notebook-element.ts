// <beampad-notebook src="x.livemd">

import { CellElement } from "./cell-element.ts";
import type { ReadNotebook } from "./notebook.ts";
import { preview } from "./preview.ts";
import { loadEngine } from "./script.ts";
import { attachShadow, element } from "./shadow.ts";

export class NotebookElement extends HTMLElement {
  static observedAttributes = ["src"];

  readonly #content = element("div", { className: "notebook" }, element("slot"));
  readonly #followScheme = attachShadow(this, this.#content);
  #file: { url: URL; bytes: Uint8Array } | undefined;
  #read: Promise<ReadNotebook> | undefined;

  constructor() {
    super();
    for (const type of ["pointermove", "pointerdown", "focusin", "wheel"]) {
      // The preview stays if this fails, and Run reports why.
      const upgrade = () => void (this.#file && this.#upgrade().catch(() => {}));
      this.addEventListener(type, upgrade, { passive: true });
    }
  }

  get cells(): CellElement[] {
    return [...this.#content.children].filter((child) => child instanceof CellElement);
  }

  connectedCallback(): void {
    this.#followScheme();
  }

  attributeChangedCallback(_name: string, before: string | null, src: string | null): void {
    if (src === null || src === before) return;
    this.#file = this.#read = undefined;
    this.#load(src).catch(({ message }: Error) => {
      if (src !== this.getAttribute("src")) return;
      const text = `The notebook ${src} could not be loaded: ${message}`;
      this.#content.replaceChildren(element("p", { className: "problem", role: "alert" }, text));
    });
  }

  async #load(src: string): Promise<void> {
    const url = new URL(src, this.baseURI);
    const response = await fetch(url);
    if (!response.ok) throw new Error(`the server answered with status ${response.status}`);
    const bytes = new Uint8Array(await response.arrayBuffer());
    if (src !== this.getAttribute("src")) return;
    this.#file = { url, bytes };
    const parts = preview(new TextDecoder().decode(bytes));
    this.#content.replaceChildren(
      ...parts.map((part) =>
        part instanceof Node ? part : this.#cell(part.language, part.source),
      ),
    );
  }

  #cell(language: string, source: string): CellElement {
    const cell = new CellElement();
    cell.membership = {
      notebook: this,
      ancestors: async () => (await this.#upgrade()).ancestors(cell),
      files: async () => (await this.#upgrade()).files(),
      toLiveMarkdown: async () => (await this.#upgrade()).toLiveMarkdown(),
    };
    cell.language = language;
    cell.textContent = source;
    if (this.hasAttribute("persist")) cell.setAttribute("persist", "");
    return cell;
  }

  #upgrade(): Promise<ReadNotebook> {
    const file = this.#file!;
    return (this.#read ??= loadEngine()
      .then((engine) =>
        engine.readNotebook({
          ...file,
          content: this.#content,
          createCell: (language, source) => this.#cell(language, source),
          isCurrent: () => file === this.#file,
        }),
      )
      .catch((error: unknown) => {
        this.#read = undefined;
        throw error;
      }));
  }
}
