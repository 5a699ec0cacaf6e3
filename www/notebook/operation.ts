// Edits as values. crate/notebook/src/operation.rs defines what each does, and refuses one that
// breaks a rule with a message fit to show.

import type { CellKind, Language } from "./view.ts";

export type Operation =
  | { type: "setName"; name: string }
  | { type: "setDefaultLanguage"; language: Language }
  | { type: "setPersistOutputs"; value: boolean }
  /** Give it a fresh `id` from `newId()`. */
  | { type: "insertSection"; id: string; index: number; name: string }
  /** Starts a new section with the cells of `section` from `index` on. */
  | { type: "splitSection"; id: string; section: string; index: number; name: string }
  | { type: "setSectionName"; section: string; name: string }
  | { type: "setSectionParent"; section: string; parent: string | null }
  | { type: "moveSection"; section: string; offset: number }
  /** Its cells go to the bin, or with `keepCells` to the section above. */
  | { type: "deleteSection"; section: string; keepCells: boolean }
  /** Without `kind`, a code cell in the notebook's default language. */
  | {
      type: "insertCell";
      id: string;
      section: string;
      index: number;
      kind?: CellKind;
      source?: string;
    }
  | { type: "setSource"; cell: string; source: string }
  | { type: "setCellLanguage"; cell: string; language: Language }
  | {
      type: "setCellOptions";
      cell: string;
      reevaluateAutomatically?: boolean;
      continueOnError?: boolean;
    }
  | { type: "moveCell"; cell: string; offset: number }
  | { type: "deleteCell"; cell: string }
  | { type: "restoreCell"; cell: string }
  | { type: "emptyBin" }
  /** Queues the cell, after the cells above it that are fresh or stale. */
  | { type: "evaluate"; cell: string }
  /** Queues every fresh, edited, stale or failed cell of the notebook, or of one section. */
  | { type: "evaluateAll"; section?: string }
  /** Stops one cell, running or queued, and what waits for it; without `cell`, everything. */
  | { type: "stop"; cell?: string }
  /** Replaces the runtime with a new one; every cell becomes fresh. */
  | { type: "restart" };
