import type { JSX } from "preact";
import { confirm } from "../../ui/dialog.tsx";
import { restoreCell } from "../commands.ts";
import { useWorkspace } from "../workspace.ts";

const PREVIEWED_LINES = 4;

export function Bin(): JSX.Element {
  const workspace = useWorkspace();
  const { bin } = workspace.notebook.value;
  if (bin.length === 0)
    return <p class="bp-note">Deleted cells wait here until you restore them.</p>;
  const empty = (): void =>
    confirm("Empty the bin?", "Its cells cannot be recovered.", "Empty the bin", () =>
      workspace.apply({ type: "emptyBin" }),
    );
  return (
    <>
      <ul class="binned">
        {bin.map(({ id, source, sectionName }) => (
          <li key={id}>
            <span class="name bp-note">From {sectionName}</span>
            <button class="quiet accent" onClick={() => restoreCell(workspace, id)}>
              Restore
            </button>
            <pre>{source.split("\n", PREVIEWED_LINES).join("\n")}</pre>
          </li>
        ))}
      </ul>
      <button class="bp-button" onClick={empty}>
        Empty the bin
      </button>
    </>
  );
}
