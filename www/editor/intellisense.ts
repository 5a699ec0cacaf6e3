// Completion, hover documentation and signatures, from whatever answers the protocol's requests.

import {
  acceptCompletion,
  autocompletion,
  moveCompletionSelection,
  startCompletion,
  type CompletionContext,
  type CompletionResult,
} from "@codemirror/autocomplete";
import { syntaxTree } from "@codemirror/language";
import { StateEffect, StateField, type EditorState, type Extension } from "@codemirror/state";
import {
  hoverTooltip,
  keymap,
  showTooltip,
  ViewPlugin,
  type EditorView,
  type Tooltip,
  type ViewUpdate,
} from "@codemirror/view";
import { renderMarkdown } from "../output/markdown.ts";
import type { Completion } from "../runtime/protocol.ts";

/** The cell's source on either side of the cursor. */
export interface Position {
  before: string;
  after: string;
}

export interface Signatures {
  active: number;
  items: { name: string; arguments: string[] }[];
}

/** Each answers `null` when it has nothing to say. */
export interface Intellisense {
  complete(position: Position): Promise<{ prefix: string; items: Completion[] } | null>;
  hover(position: Position): Promise<{ markdown: string } | null>;
  signature(position: Position): Promise<Signatures | null>;
}

const SIGNATURE_DELAY = 150;

function positionAt(state: EditorState, offset: number): Position {
  return { before: state.sliceDoc(0, offset), after: state.sliceDoc(offset) };
}

function documentation(markdown: string): HTMLElement {
  const element = Object.assign(document.createElement("div"), { className: "bp-documentation" });
  renderMarkdown(element, markdown);
  return element;
}

function worthAsking(context: CompletionContext): boolean {
  if (context.explicit) return true;
  const { name } = syntaxTree(context.state).resolveInner(context.pos, -1);
  if (/comment|string|QuotedContent/i.test(name)) return false;
  // After these a new line is meant, and Enter would take a suggestion instead.
  const word = context.matchBefore(/[\w?!@]+[.:]?$|[#%?][\w.]*\{?$/)?.text;
  return (
    word !== undefined && !/^(\d.*|do|end|else|after|rescue|catch|of|begin|try|receive)$/.test(word)
  );
}

function completion(source: Intellisense): Extension {
  const complete = async (context: CompletionContext): Promise<CompletionResult | null> => {
    if (!worthAsking(context)) return null;
    const position = positionAt(context.state, context.pos);
    const reply = await source.complete(position);
    if (!reply) return null;
    const whole = reply.items.every((item) => item.insert === reply.prefix);
    if (whole && !context.explicit) return null;
    return {
      from: context.pos - reply.prefix.length,
      options: reply.items.map(({ label, insert, kind, detail, documentation: text }) => ({
        label,
        apply: insert,
        sortText: label.replace("/", " "),
        detail: kind,
        boost: kind === "variable" || kind === "field" ? 1 : 0,
        info:
          detail || text
            ? () =>
                documentation(
                  [detail && `\`\`\`elixir\n${detail}\n\`\`\``, text].filter(Boolean).join("\n\n"),
                )
            : undefined,
      })),
      validFor: (text) =>
        /^[\w?!]+$/.test(text) &&
        text.startsWith(reply.prefix) &&
        !reply.items.some((item) => item.insert === text),
    };
  };
  // Nothing is selected until Tab or an arrow asks for it, so Enter still makes a new line.
  return autocompletion({
    override: [complete],
    icons: false,
    selectOnOpen: false,
    interactionDelay: 0,
  });
}

/** After a word, Tab takes the chosen or the first suggestion, or asks for some. Elsewhere it indents. */
function completeOnTab(view: EditorView): boolean {
  if (acceptCompletion(view)) return true;
  if (moveCompletionSelection(true)(view)) return acceptCompletion(view);
  const { empty, head } = view.state.selection.main;
  return (
    empty &&
    /[\w.:?!#]/.test(view.state.sliceDoc(Math.max(0, head - 1), head)) &&
    startCompletion(view)
  );
}

function hover(source: Intellisense): Extension {
  return hoverTooltip(
    async ({ state }, offset) => {
      const word = state.wordAt(offset);
      const reply = word && (await source.hover(positionAt(state, offset)));
      if (!word || !reply) return null;
      return {
        pos: word.from,
        end: word.to,
        create: () => ({ dom: documentation(reply.markdown) }),
      };
    },
    { hideOnChange: true },
  );
}

const setSignature = StateEffect.define<Tooltip | null>();

const signatureTooltip = StateField.define<Tooltip | null>({
  create: () => null,
  update(tooltip, transaction) {
    const effect = transaction.effects.find((candidate) => candidate.is(setSignature));
    if (effect) return effect.value;
    return tooltip && { ...tooltip, pos: transaction.changes.mapPos(tooltip.pos) };
  },
  provide: (field) => showTooltip.from(field),
});

function signatureElement({ active, items }: Signatures): HTMLElement {
  const element = Object.assign(document.createElement("div"), { className: "bp-signature" });
  for (const item of items) {
    const parts = item.arguments.flatMap((textContent, index) => [
      index > 0 ? ", " : "",
      Object.assign(document.createElement(index === active ? "strong" : "span"), { textContent }),
    ]);
    element.appendChild(document.createElement("div")).append(`${item.name}(`, ...parts, ")");
  }
  return element;
}

/** Shown from a typed `(` or `,` for as long as the cursor stays in a call. */
function signatures(source: Intellisense): Extension {
  const watcher = ViewPlugin.define((view: EditorView) => {
    let timer: ReturnType<typeof setTimeout> | undefined;
    let latest = 0;
    const ask = async (request: number): Promise<void> => {
      const { head } = view.state.selection.main;
      const reply = view.hasFocus ? await source.signature(positionAt(view.state, head)) : null;
      if (request !== latest) return;
      const tooltip = reply?.items.length
        ? { pos: head, above: true, create: () => ({ dom: signatureElement(reply) }) }
        : null;
      view.dispatch({ effects: setSignature.of(tooltip) });
    };
    const cancel = (): void => {
      clearTimeout(timer);
      latest++;
    };
    return {
      update({ state, docChanged, selectionSet, focusChanged }: ViewUpdate): void {
        if (!docChanged && !selectionSet && !focusChanged) return;
        const { head } = state.selection.main;
        const opened = docChanged && /[(,] ?$/.test(state.sliceDoc(Math.max(0, head - 2), head));
        if (!opened && !state.field(signatureTooltip) && timer === undefined) return;
        cancel();
        timer = setTimeout(() => {
          const request = latest;
          void ask(request).finally(() => request === latest && (timer = undefined));
        }, SIGNATURE_DELAY);
      },
      destroy: cancel,
    };
  });
  return [signatureTooltip, watcher];
}

export function intellisense(source: Intellisense): Extension {
  return [
    completion(source),
    keymap.of([{ key: "Tab", run: completeOnTab }]),
    hover(source),
    signatures(source),
  ];
}
