import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { TreeNode } from "../runtime/protocol.ts";
import { Coloured } from "./text.tsx";

const CHILDREN_AT_A_TIME = 100;

export function Tree({ node, depth = 0 }: { node: TreeNode; depth?: number }): JSX.Element {
  const [open, setOpen] = useState(depth === 0);
  const [limit, setLimit] = useState(CHILDREN_AT_A_TIME);
  if (!node.children) {
    return (
      <div class="bp-tree">
        <Coloured text={node.text} />
      </div>
    );
  }
  const hidden = node.children.length - limit;
  return (
    <div class="bp-tree">
      <button type="button" class="bp-branch" aria-expanded={open} onClick={() => setOpen(!open)}>
        <Coloured text={open ? node.open : node.text} />
      </button>
      {open && (
        <>
          {node.children.slice(0, limit).map((child) => (
            <Tree node={child} depth={depth + 1} />
          ))}
          {hidden > 0 && (
            <button
              type="button"
              class="bp-fold"
              onClick={() => setLimit(limit + CHILDREN_AT_A_TIME)}
            >
              Show more ({hidden.toLocaleString("en")} left)
            </button>
          )}
          <div>
            <Coloured text={node.close} />
          </div>
        </>
      )}
    </div>
  );
}
