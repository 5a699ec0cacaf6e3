import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { saveFile } from "../../output/bytes.ts";
import type { Library } from "../../storage/library.ts";
import { useLibrary, useStored } from "../library.ts";
import { offline, offlineState } from "../offline.ts";
import { bytes, counted } from "../quantities.ts";
import { openDialog } from "../ui/dialog.tsx";
import { pickFiles } from "../ui/files.tsx";
import { notify } from "../ui/notices.tsx";
import { useTask } from "../ui/task.tsx";
import { FileSystems } from "./file-systems.tsx";
import { Secrets } from "./secrets.tsx";
import { setTheme, theme, THEMES } from "./theme.ts";

export function openSettings(): void {
  openDialog(
    "Settings",
    <div class="settings">
      <Appearance />
      <Backup />
      <FileSystems />
      <Secrets />
      <OfflineUse />
    </div>,
  );
}

export async function exportEverything(library: Library): Promise<void> {
  saveFile(`beampad-${new Date().toISOString().slice(0, 10)}.json`, await library.exportAll());
  if (library.unsaved.size > 0) {
    const message =
      "The backup lacks the changes that could not be saved. Open their notebook and download it.";
    notify(message, { error: true });
  }
}

function Appearance(): JSX.Element {
  const library = useLibrary();
  const task = useTask();
  return (
    <section>
      <h3>Appearance</h3>
      <div class="segments" role="radiogroup" aria-label="Appearance">
        {Object.entries(THEMES).map(([name, label]) => (
          <label>
            <input
              type="radio"
              name="theme"
              checked={theme.value === name}
              onChange={() => task.run(() => setTheme(library, name))}
            />
            {label}
          </label>
        ))}
      </div>
      {task.failure}
    </section>
  );
}

async function describeStorage(): Promise<string> {
  if (!("storage" in navigator)) return "";
  const [{ usage = 0 }, persisted] = await Promise.all([
    navigator.storage.estimate(),
    navigator.storage.persisted(),
  ]);
  const promise = persisted
    ? "The browser has agreed to keep it."
    : "The browser may clear it when space runs low.";
  return `This site uses ${bytes(usage)}. ${promise}`;
}

function Backup(): JSX.Element {
  const library = useLibrary();
  const storage = useStored(describeStorage);
  const task = useTask();
  const [outcome, setOutcome] = useState("");
  const restore = ([file]: File[]): void =>
    task.run(async () => {
      setOutcome("");
      if (!file) return;
      const { restored } = await library.restoreAll(await file.text());
      setOutcome(`Restored ${counted(restored, "notebook")}.`);
    });
  return (
    <section>
      <h3>Backup</h3>
      <p class="bp-note">
        Your notebooks are kept in this browser only. {storage} A backup holds every notebook with
        its files, and no secrets.
      </p>
      <div class="bp-row">
        <button class="bp-button" onClick={() => task.run(() => exportEverything(library))}>
          Export everything
        </button>
        <button class="bp-button" onClick={() => pickFiles({ accept: ".json" }, restore)}>
          Restore a backup…
        </button>
        <span class="bp-note" role="status">
          {outcome}
        </span>
      </div>
      {task.failure}
    </section>
  );
}

function OfflineUse(): JSX.Element {
  const { offline: state, error, update } = offlineState.value;
  const description = {
    unsupported:
      "This browser does not offer it here. It needs HTTPS or localhost, and service workers.",
    idle: "The rest of Beampad is downloaded after your first result.",
    caching: "Downloading the rest of Beampad…",
    ready: "Everything is downloaded: Beampad works without a connection.",
    failed: `The download stopped: ${error}`,
  }[state];
  return (
    <section>
      <h3>Offline use</h3>
      <p class="bp-note" role="status">
        {description}
      </p>
      <div class="bp-row">
        {(state === "idle" || state === "failed") && (
          <button class="bp-button" onClick={() => offline.cacheAll()}>
            Download now
          </button>
        )}
        {update && (
          <button class="bp-button" onClick={() => offline.applyUpdate()}>
            Reload into the new version
          </button>
        )}
      </div>
    </section>
  );
}
