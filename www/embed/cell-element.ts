// <beampad-cell>. It draws the source and the buttons; what they do is loaded on first use.

import type { EvaluationResult } from "../runtime/protocol.ts";
import type * as Engine from "./engine.ts";
import { loadEngine, scriptOptions } from "./script.ts";
import { attachShadow, element } from "./shadow.ts";
import { dedent } from "./source.ts";

/** A cell's part in a <beampad-notebook>. */
export interface Membership {
  notebook: HTMLElement;
  /** The cells whose variables it sees, top first. Resolves once the notebook has been read. */
  ancestors(): Promise<CellElement[]>;
  files(): Promise<Map<string, Uint8Array>>;
  continueOnError?: boolean;
  reevaluateAutomatically?: boolean;
  toLiveMarkdown(): Promise<string>;
}

const connected = new Set<CellElement>();

export class CellElement extends HTMLElement {
  /** The page's own rendering of the code, which stands in for ours until the reader edits. */
  block: HTMLElement | undefined;
  membership: Membership | undefined;
  /** Takes the text field's place once it is loaded. */
  editor: { setSource(source: string): void; focus(): void } | undefined;

  readonly field = element("textarea", { spellcheck: false, wrap: "off", autocapitalize: "off" });
  readonly output = element("div", { className: "output", role: "status" });
  readonly #sourceBox = element("div", { className: "source" }, this.field);
  readonly #note = element("span", { className: "note" });
  readonly #run = this.#button("Run", () => (this.#runs > 0 ? this.stop() : void this.run()));
  readonly #edit = this.#button("Edit", () => this.#startEditing());
  readonly #reset = this.#button("Reset", () => this.reset());
  readonly #open = this.#button("Open in Beampad", () => this.#openInApp());
  readonly #frame = element("div", { className: "cell" });
  readonly #followScheme = attachShadow(this, this.#frame);
  #engine: typeof Engine | undefined;
  #original = "";
  #edited: string | undefined;
  #editing = false;
  #runs = 0;
  #stops = 0;
  #hasRun = false;

  constructor() {
    super();
    this.#run.className = "run";
    const controls = [this.#run, this.#edit, this.#reset, this.#note, this.#open];
    this.#frame.append(
      this.#sourceBox,
      element("div", { className: "bar" }, ...controls),
      this.output,
    );
    this.field.oninput = () => (this.source = this.field.value);
    // Without the editor, the text field goes on working.
    this.field.onfocus = () =>
      void this.#use((engine) => engine.attachEditor(this)).catch(() => {});
    this.field.onkeydown = ({ key, ctrlKey, metaKey }) => {
      if (key === "Enter" && (ctrlKey || metaKey)) void this.run();
    };
    // The parser and frameworks may fill an element after they connect it.
    const changes = { childList: true, characterData: true, subtree: true };
    new MutationObserver(() => this.#readOriginal()).observe(this, changes);
  }

  get language(): string {
    return this.getAttribute("language")?.toLowerCase() ?? "elixir";
  }

  set language(name: string) {
    this.setAttribute("language", name);
  }

  /** The code as the reader has it. */
  get source(): string {
    return this.#edited ?? this.#original;
  }

  set source(text: string) {
    this.#edited = text === this.#original ? undefined : text;
    this.#withStorage((key) =>
      this.#edited === undefined ? localStorage.removeItem(key) : localStorage.setItem(key, text),
    );
    this.#draw();
  }

  /** Evaluates the earlier cells of its session that need it, and then this one. */
  async run(): Promise<EvaluationResult> {
    const stops = this.#stops;
    this.#runs++;
    this.#hasRun = true;
    this.#draw();
    try {
      return await this.#use((engine) => engine.run(this, stops !== this.#stops));
    } catch (error) {
      return this.#fail(error as Error);
    } finally {
      this.#runs--;
      this.#draw();
    }
  }

  stop(): void {
    this.#stops++;
    this.#engine?.stop(this);
  }

  /** Brings back the author's code, and drops the output and all that the cell defined. */
  reset(): void {
    this.stop();
    this.#engine?.forget(this);
    if (this.#reset.matches(":focus")) this.#run.focus();
    this.#hasRun = this.#editing = false;
    this.source = this.#original;
  }

  /** The cells whose variables this one sees, top first. */
  async ancestors(): Promise<CellElement[]> {
    if (this.membership) return this.membership.ancestors();
    const session = this.getAttribute("session");
    const precedes = (a: Node, b: Node) =>
      a.compareDocumentPosition(b) & Node.DOCUMENT_POSITION_FOLLOWING;
    return [...connected]
      .filter((cell) => session && cell.getAttribute("session") === session && precedes(cell, this))
      .sort((a, b) => (precedes(a, b) ? -1 : 1));
  }

  /** Shows what the cell is waiting for or doing, or nothing once it is done. */
  showActivity(text: string): void {
    this.#note.textContent = text;
    this.output.ariaBusy = String(text !== "");
    this.#hasRun ||= text !== "";
    this.#draw();
  }

  connectedCallback(): void {
    connected.add(this);
    this.#followScheme();
    // A property that was set before the element was defined would hide ours.
    if (Object.hasOwn(this, "source")) {
      const { source } = this;
      delete (this as { source?: string }).source;
      this.#edited = source;
    }
    this.#readOriginal();
  }

  disconnectedCallback(): void {
    connected.delete(this);
    // A cell that is only being moved is connected again by then.
    queueMicrotask(() => {
      if (this.isConnected) return;
      this.stop();
      this.#engine?.forget(this);
    });
  }

  #button(label: string, onclick: () => void): HTMLButtonElement {
    return element("button", { type: "button", onclick }, label);
  }

  async #use<T>(action: (engine: typeof Engine) => Promise<T>): Promise<T> {
    return action((this.#engine ??= await loadEngine()));
  }

  #fail({ message }: Error): EvaluationResult {
    this.output.replaceChildren(message);
    return { status: "error", stdout: "", result: null, error: message };
  }

  #readOriginal(): void {
    const text = this.textContent ?? "";
    this.#original = this.membership ? text : dedent(text);
    this.#withStorage((key) => (this.#edited ??= localStorage.getItem(key) ?? undefined));
    this.#draw();
  }

  #withStorage(action: (key: string) => void): void {
    const name = this.getAttribute("persist");
    try {
      if (name !== null) action(`beampad:${location.pathname}:${name || this.#original}`);
    } catch {
      // Storage is full or forbidden. The edit lasts until the page is closed.
    }
  }

  #startEditing(): void {
    this.#editing = true;
    this.#draw();
    (this.editor ?? this.field).focus();
  }

  #openInApp(): void {
    // Opened during the click, since a browser refuses a window that is asked for later.
    const tab = window.open();
    if (tab) tab.opener = null;
    this.#use((engine) => engine.appLink(this, scriptOptions.app)).then(
      (link) => (tab ? tab.location.replace(link) : window.open(link, "_blank", "noopener")),
      (error: Error) => {
        tab?.close();
        this.#note.textContent = error.message;
      },
    );
  }

  #draw(): void {
    const { source, field, block } = this;
    const beside = block !== undefined && !this.#editing && this.#edited === undefined;
    if (block) block.style.display = beside ? "" : "none";
    this.#frame.classList.toggle("beside", beside);
    this.#sourceBox.hidden = beside;
    this.#edit.hidden = !beside;
    this.#reset.hidden = !this.#hasRun && !this.#editing && this.#edited === undefined;
    this.#run.textContent = this.#runs > 0 ? "Stop" : "Run";
    this.editor?.setSource(source);
    if (field.value !== source) field.value = source;
    field.rows = source.split("\n").length;
    field.ariaLabel = `${this.language === "erlang" ? "Erlang" : "Elixir"} source`;
  }
}
