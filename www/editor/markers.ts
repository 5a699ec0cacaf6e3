import type { Diagnostic } from "@codemirror/lint";
import { StateEffect, StateField, type EditorState, type Line } from "@codemirror/state";
import { Decoration, EditorView, type DecorationSet } from "@codemirror/view";
import type { Marker } from "../runtime/protocol.ts";

export interface DoctestMark {
  line: number;
  end_line: number;
  status: "running" | "passed" | "failed";
}

function lineAt({ doc }: EditorState, number: number): Line {
  return doc.line(Math.max(1, Math.min(number, doc.lines)));
}

/** Underlines the word at the marker's column, or without a column its whole line. */
export function diagnosticOf(
  state: EditorState,
  { severity, line, column, message }: Marker,
): Diagnostic {
  const { from, to, text } = lineAt(state, line);
  if (column === null) return { severity, message, from: to - text.trimStart().length, to };
  // Columns count code points, and the editor UTF-16 units.
  const offset = [...text].slice(0, Math.max(0, column - 1)).join("").length;
  const start = from + Math.max(0, Math.min(offset, text.length - 1));
  return {
    severity,
    message,
    from: start,
    to: Math.min(to, state.wordAt(start + 1)?.to ?? start + 1),
  };
}

export const setDoctests = StateEffect.define<readonly DoctestMark[]>();

/** A green or red bar beside each doctest's lines. */
export const doctestLines = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(lines, { effects, changes, state }) {
    const doctests = effects.find((effect) => effect.is(setDoctests))?.value;
    if (!doctests) return lines.map(changes);
    const ranges = (doctests as readonly DoctestMark[]).flatMap(({ line, end_line, status }) =>
      Array.from({ length: end_line - line + 1 }, (_, index) =>
        Decoration.line({ class: `bp-doctest-${status}` }).range(lineAt(state, line + index).from),
      ),
    );
    return Decoration.set(ranges, true);
  },
  provide: (field) => EditorView.decorations.from(field),
});
