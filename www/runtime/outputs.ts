// What a cell can draw. docs/protocol.md explains each kind.

export type Output =
  | { type: "stream"; stream: "stdout" | "stderr" | "log"; text: string }
  | { type: "terminal"; text: string }
  | { type: "error"; text: string }
  | { type: "interrupt"; variant: "normal" | "error"; text: string }
  | { type: "text"; text: string; style: TextStyle }
  | { type: "markdown"; text: string }
  | { type: "html"; html: string }
  | { type: "image"; mime: string; data: Uint8Array }
  | { type: "mermaid"; diagram: string; caption: string | null }
  | { type: "tree"; root: TreeNode }
  | { type: "table"; id: string; name: string; columns: string[]; sortable: boolean; page: Page }
  | { type: "download"; id: string; filename: string; label: string }
  | { type: "vega_lite"; id: string; spec: string }
  | { type: "grid"; columns: number | number[]; gap: number; boxed: boolean; outputs: Output[] }
  | { type: "tabs"; labels: string[]; outputs: Output[] }
  | { type: "frame"; id: string; placeholder: boolean; outputs: Output[] }
  | Input
  | { type: "button"; id: string; label: string }
  | { type: "form"; id: string; fields: Input[]; submit: string | null };

export interface TextStyle {
  color?: string;
  font_weight?: string;
  font_size?: string;
}

export interface TreeNode {
  text: string;
  open: string;
  close: string;
  children: TreeNode[] | null;
}

export interface Page {
  offset: number;
  limit: number;
  total: number;
  rows: string[][];
}

export type InputValue = string | number | boolean | null | { name: string; data?: Uint8Array };

export type Input = { type: "input"; id: string; label: string; value: InputValue } & (
  | { kind: "text" | "password" | "url" | "color" }
  | { kind: "textarea"; monospace: boolean }
  | { kind: "number" }
  | { kind: "checkbox" }
  | { kind: "select"; options: string[] }
  | { kind: "range"; min: number; max: number; step: number }
  | { kind: "date"; min: string | null; max: string | null }
  | { kind: "file"; accept: string[] }
);

/** A change to an output that is already drawn, wherever it is. */
export type OutputUpdate =
  | { type: "frame"; id: string; action: "replace" | "append"; outputs: Output[] }
  | {
      type: "chart";
      id: string;
      action: "push" | "clear";
      dataset: string | null;
      rows: string;
      window: number | null;
    }
  | { type: "input_reset"; id: string; value: InputValue };

export function withoutColours(text: string): string {
  // eslint-disable-next-line no-control-regex
  return text.replace(/\u001b\[[0-9;]*m/g, "");
}
