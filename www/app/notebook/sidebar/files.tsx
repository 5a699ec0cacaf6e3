import { Code, Download, Trash2 } from "lucide";
import type { JSX } from "preact";
import { saveFile } from "../../../output/bytes.ts";
import type { AttachedFile } from "../../../storage/notebook-files.ts";
import { bytes } from "../../quantities.ts";
import { confirm } from "../../ui/dialog.tsx";
import { pickFiles } from "../../ui/files.tsx";
import { Menu, type MenuItem } from "../../ui/menu.tsx";
import { attempt } from "../../ui/notices.tsx";
import { attachFiles } from "../attachments.ts";
import { insertBeside } from "../commands.ts";
import { useWorkspace, type Workspace } from "../workspace.ts";

function actions(workspace: Workspace, { name, path }: AttachedFile): MenuItem[] {
  const { files } = workspace.stored;
  const download = async (): Promise<void> => {
    const content = await files.read(name);
    if (!content) throw new Error(`${name} is no longer attached.`);
    saveFile(name, content);
  };
  const literal = JSON.stringify(path).replaceAll("#{", "\\#{");
  return [
    {
      label: "Read in a new cell",
      icon: Code,
      run: () => insertBeside(workspace, "below", "elixir", `File.read!(${literal})`),
    },
    { label: "Download", icon: Download, run: () => attempt(download) },
    {
      label: "Delete",
      icon: Trash2,
      danger: true,
      run: () =>
        confirm("Delete this file?", `${name} cannot be recovered.`, "Delete", () =>
          attempt(() => files.remove(name)),
        ),
    },
  ];
}

export function Files(): JSX.Element {
  const workspace = useWorkspace();
  return (
    <>
      <p class="bp-note">
        Cells find these in <code>files/</code>, and what they write there is kept.
      </p>
      <ul class="rows">
        {workspace.attachments.value.map((file) => (
          <li key={file.name}>
            <span class="name" title={file.name}>
              {file.name}
            </span>
            <span class="bp-note">{bytes(file.size)}</span>
            <Menu label={`Actions for ${file.name}`} items={() => actions(workspace, file)} />
          </li>
        ))}
      </ul>
      <button
        class="bp-button"
        onClick={() => pickFiles({ multiple: true }, (files) => attachFiles(workspace, files))}
      >
        Attach files…
      </button>
    </>
  );
}
