import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { StoredNotebook } from "../../storage/stored-notebook.ts";

import { downloadNotebook, openSaveDialog } from "../transfer/export.tsx";
import { importWarnings } from "../transfer/import.tsx";
import { confirm } from "../ui/dialog.tsx";
import { attempt } from "../ui/notices.tsx";
import { Banner, Warnings as WarningList } from "../ui/problem.tsx";
import { useWorkspace } from "./workspace.ts";

/** What stops saving or evaluating. These stay in view however far the page is scrolled. */
export function Warnings(): JSX.Element {
  const workspace = useWorkspace();
  const { saveStatus, location } = workspace.storage;
  const { status, error } = workspace.runtime.value;
  return (
    <div class="pinned">
      {saveStatus.state === "failed" && (
        <Banner tone="warning" message={saveStatus.reason}>
          <button class="bp-button" onClick={() => downloadNotebook(workspace.controller)}>
            Download notebook
          </button>
        </Banner>
      )}
      {location?.problem && (
        <Banner
          tone="warning"
          message={`Saving to ${location.path} has stopped. ${location.problem.message}`}
        >
          <button class="bp-button" onClick={() => openSaveDialog(workspace.stored)}>
            Save to…
          </button>
          <button class="bp-button" onClick={() => attempt(() => workspace.stored.stopAutosave())}>
            Stop saving there
          </button>
        </Banner>
      )}
      {status === "failed" && (
        <Banner tone="warning" message={error ?? "The runtime stopped."}>
          <button class="bp-button" onClick={() => workspace.apply({ type: "restart" })}>
            Restart runtime
          </button>
        </Banner>
      )}
    </div>
  );
}

export function revertToOriginal(stored: StoredNotebook): void {
  confirm(
    "Go back to the original?",
    "The published version takes the place of your copy, which goes to the bin.",
    "Use the original",
    () => attempt(() => stored.revertToOriginal()),
  );
}

/** Where the notebook came from, and what reading it changed. */
export function Notes(): JSX.Element {
  const { stored, storage } = useWorkspace();
  const { published } = storage;
  const [warnings, setWarnings] = useState(importWarnings.get(stored.id) ?? []);
  const dismiss = (): void => {
    importWarnings.delete(stored.id);
    setWarnings([]);
  };
  return (
    <>
      {warnings.length > 0 && (
        <Banner tone="info" message={<WarningList warnings={warnings} />}>
          <button class="bp-button" onClick={dismiss}>
            Dismiss
          </button>
        </Banner>
      )}
      {published?.originalChanged && (
        <Banner tone="warning" message="The original has been updated since you changed your copy.">
          <button class="bp-button" onClick={() => revertToOriginal(stored)}>
            Use the original
          </button>
        </Banner>
      )}
    </>
  );
}
