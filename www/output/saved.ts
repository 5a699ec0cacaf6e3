import type { Output } from "../runtime/protocol.ts";

/** An output that a .livemd file holds as a fence with this tag. */
export function savedOutput({ tag, text }: { tag: string; text: string }): Output {
  if (tag === "mermaid") return { type: "mermaid", diagram: text, caption: null };
  if (tag === "vega-lite") return { type: "vega_lite", id: "", spec: text };
  return { type: "terminal", text };
}
