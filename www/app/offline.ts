// Tells the user where offline use and updates stand. An update is only ever offered.

import { signal } from "@preact/signals";
import { startOffline, type OfflineState } from "../offline/client.ts";
import { notify } from "./ui/notices.tsx";

export const offlineState = signal<OfflineState>({ offline: "idle", update: false });

let withdrawFailure: (() => void) | undefined;

export const offline = startOffline((state) => {
  const before = offlineState.peek();
  offlineState.value = state;
  if (state.update && !before.update) {
    notify("A new version of Beampad is ready. Reloading restarts the runtime.", {
      lasting: true,
      action: { label: "Reload", run: () => offline.applyUpdate() },
    });
  }
  if (state.offline === before.offline) return;
  withdrawFailure?.();
  if (state.offline === "ready" && before.offline === "caching") notify("Ready for offline use.");
  if (state.offline === "failed") {
    withdrawFailure = notify(`Beampad is not ready for offline use: ${state.error}`, {
      lasting: true,
      action: { label: "Retry", run: () => offline.cacheAll() },
    });
  }
});
