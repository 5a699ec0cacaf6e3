import { CornerLeftUp, FileText, Folder } from "lucide";
import type { ComponentChildren, JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { reasonOf } from "../../output/failure.ts";
import type { DirectoryEntry } from "../../storage/file-systems/file-system.ts";
import type { Location } from "../../storage/stored-notebook.ts";
import { useStored } from "../library.ts";
import { bytes } from "../quantities.ts";
import { Icon } from "../ui/icon.tsx";
import { useTask } from "../ui/task.tsx";

interface Props {
  /** The file in whose folder to start. */
  start?: Location | undefined;
  /** A file was chosen. */
  onOpen(fileSystem: string, path: string): unknown;
  /** Drawn below the listing. `folder` is empty or ends with a slash. */
  footer?(fileSystem: string, folder: string): ComponentChildren;
}

export function FileBrowser({ start, onOpen, footer }: Props): JSX.Element {
  const fileSystems = useStored((library) => library.fileSystems.list()) ?? [];
  const [{ id, folder }, go] = useState({
    id: start?.fileSystem ?? "",
    folder: start?.path.replace(/[^/]*$/, "") ?? "",
  });
  const [listing, setListing] = useState<DirectoryEntry[] | string>();
  const task = useTask();
  const current = fileSystems.find((fileSystem) => fileSystem.id === id) ?? fileSystems[0];

  useEffect(() => {
    let wanted = true;
    setListing(undefined);
    void current
      ?.list(folder)
      .catch(reasonOf)
      .then((result) => wanted && setListing(result));
    return () => void (wanted = false);
  }, [current?.id, folder]);

  if (!current) return <p class="bp-note">Loading…</p>;
  const choose = ({ name, directory }: DirectoryEntry): void =>
    directory
      ? go({ id, folder: `${folder}${name}/` })
      : task.run(() => onOpen(current.id, folder + name));

  return (
    <div class="file-browser">
      <div class="bp-row">
        <select
          class="bp-field"
          aria-label="File system"
          value={current.id}
          onChange={(event) => go({ id: event.currentTarget.value, folder: "" })}
        >
          {fileSystems.map((fileSystem) => (
            <option value={fileSystem.id}>{fileSystem.label}</option>
          ))}
        </select>
        <code class="name">/{folder}</code>
      </div>
      <div class="listing" role="group" aria-label="Files" aria-busy={listing === undefined}>
        {folder && (
          <button class="quiet" onClick={() => go({ id, folder: folder.replace(/[^/]*\/$/, "") })}>
            <Icon of={CornerLeftUp} />
            Parent folder
          </button>
        )}
        {Array.isArray(listing) &&
          listing.map((entry) => (
            <button class="quiet" onClick={() => choose(entry)}>
              <Icon of={entry.directory ? Folder : FileText} />
              <span class="name">{entry.name}</span>
              {!entry.directory && <span class="bp-note">{bytes(entry.size)}</span>}
            </button>
          ))}
        {listing === undefined && <p class="empty">Loading…</p>}
        {listing?.length === 0 && <p class="empty">This folder is empty.</p>}
        {typeof listing === "string" && (
          <p class="failure" role="alert">
            {listing}
          </p>
        )}
      </div>
      {task.failure}
      {footer?.(current.id, folder)}
    </div>
  );
}
