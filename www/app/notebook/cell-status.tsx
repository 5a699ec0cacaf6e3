import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { CellRun } from "../../notebook/controller.ts";
import type { CodeCellView } from "../../notebook/view.ts";
import { duration } from "../quantities.ts";

export type Status = "fresh" | "queued" | "running" | "edited" | "stale" | "error" | "evaluated";

/** The one word that matters most about a cell. */
export function statusOf({ state, edited, failed }: CodeCellView): Status {
  if (state === "evaluating") return "running";
  if (state === "queued") return state;
  if (edited && state !== "fresh") return "edited";
  return failed ? "error" : state;
}

function Timer({ since }: { since: number }): JSX.Element {
  const [now, setNow] = useState(Date.now);
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), 100);
    return () => clearInterval(timer);
  }, []);
  const elapsed = Math.max(0, now - since);
  return <>{elapsed < 60_000 ? `${(elapsed / 1000).toFixed(1)} s` : duration(elapsed)}</>;
}

const EXPLANATIONS: Partial<Record<Status, string>> = {
  edited: "The source differs from what was evaluated.",
  stale: "Something that this cell uses has changed.",
};

function label(status: Status, run: CellRun | undefined): string {
  if (status === "error" && run?.cause === "interrupted") return "Stopped";
  if (status === "error" && run?.cause === "kino_interrupt") return "Interrupted";
  return status.charAt(0).toUpperCase() + status.slice(1);
}

export function CellStatus({
  cell,
  run,
}: {
  cell: CodeCellView;
  run: CellRun | undefined;
}): JSX.Element | null {
  const status = statusOf(cell);
  if (status === "fresh") return null;
  return (
    <span class={`status ${status}`} title={EXPLANATIONS[status]}>
      <span class="dot" />
      {label(status, run)}
      {status === "running" && run && (
        <span class="time">
          {" "}
          <Timer since={run.startedAt} />
        </span>
      )}
      {status === "evaluated" && run?.milliseconds !== undefined && (
        <span class="time"> {duration(run.milliseconds)}</span>
      )}
    </span>
  );
}
