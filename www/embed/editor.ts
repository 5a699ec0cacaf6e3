import { EditorView } from "@codemirror/view";
import { createEditor } from "../editor/index.ts";
import type { Intellisense } from "../editor/index.ts";
import type { CellElement } from "./cell-element.ts";
import { adoptOutputStyles } from "./outputs.ts";

/** Puts the editor in the place of a cell's text field, with the same focus and selection. */
export function replaceField(cell: CellElement, intellisense: Intellisense): void {
  if (cell.editor) return;
  const { field } = cell;
  const parent = field.parentElement!;
  const root = cell.shadowRoot!;
  adoptOutputStyles(parent);
  cell.editor = createEditor({
    parent,
    root,
    source: cell.source,
    language: cell.language,
    intellisense,
    // Tab indents, so the keyboard needs another way out.
    keys: { Escape: () => root.querySelector("button")!.focus() },
    onChange: (source) => (cell.source = source),
    onRun: () => void cell.run(),
  });
  if (root.activeElement === field) {
    const selection = { anchor: field.selectionStart, head: field.selectionEnd };
    EditorView.findFromDOM(parent)?.dispatch({ selection });
    cell.editor.focus();
  }
  field.remove();
}
