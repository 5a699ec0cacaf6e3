// What a page draws from. Views are immutable, and one is replaced only when its content changes,
// so `===` tells whether to draw again.

export type Language = "elixir" | "erlang";

/** Python cells are kept and exported, but cannot run. */
export type CellLanguage = Language | "python" | "pyproject.toml";

export type CellState = "fresh" | "queued" | "evaluating" | "evaluated" | "stale";

/** The id of every notebook's setup cell. */
export const SETUP_CELL = "setup";

/** The notebook without the content of its cells: typing and evaluating never replace it. */
export interface NotebookView {
  readonly name: string;
  readonly defaultLanguage: Language;
  readonly persistOutputs: boolean;
  readonly sections: readonly SectionView[];
  /** Deleted cells, the latest first. */
  readonly bin: readonly BinnedCell[];
}

export interface SectionView {
  readonly id: string;
  readonly name: string;
  /** The section that this one branches from. */
  readonly parent: string | null;
  /** The sections that `setSectionParent` accepts for this one. */
  readonly possibleParents: readonly string[];
  readonly cells: readonly string[];
}

export interface BinnedCell {
  readonly id: string;
  readonly kind: CellKind;
  readonly source: string;
  readonly sectionName: string;
}

export type CellKind = "markdown" | CellLanguage;

export type CellView = MarkdownCellView | CodeCellView;

export interface MarkdownCellView {
  readonly type: "markdown";
  readonly id: string;
  readonly source: string;
}

export interface CodeCellView {
  readonly type: "code";
  readonly id: string;
  readonly language: CellLanguage;
  readonly source: string;
  readonly state: CellState;
  /** The source differs from what was last evaluated. */
  readonly edited: boolean;
  /** The last evaluation ended in an error or was stopped. */
  readonly failed: boolean;
  readonly reevaluateAutomatically: boolean;
  readonly continueOnError: boolean;
  /** The kind of the Livebook smart cell that wrote this source. */
  readonly smartKind: string | null;
  /** Outputs that came with the file or were persisted; empty once the cell has been evaluated. */
  readonly savedOutputs: readonly SavedOutput[];
}

/** An output as .livemd holds it: `tag` is empty (in old files `output`) for text, or `vega-lite`, `mermaid` and the like. */
export interface SavedOutput {
  readonly tag: string;
  readonly text: string;
}

/** Something that reading or writing a file changed or could not understand. */
export interface Warning {
  readonly line: number | null;
  readonly message: string;
}
