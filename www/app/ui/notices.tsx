// Short messages at the foot of the page, and what a screen reader is told.

import { signal } from "@preact/signals";
import { X } from "lucide";
import type { JSX } from "preact";
import { reasonOf } from "../../output/failure.ts";
import { IconButton } from "./icon.tsx";

interface Notice {
  message: string;
  error?: boolean;
  /** Stays until it is dismissed, as errors do. */
  lasting?: boolean;
  action?: { label: string; run(): void };
}

const SHOWN_FOR = 7000;
const MOST_SHOWN = 3;

const notices = signal<readonly Notice[]>([]);
const announcement = signal("");

function dismiss(notice: Notice): void {
  notices.value = notices.value.filter((other) => other !== notice);
}

/** Returns the function that takes the notice away. */
export function notify(message: string, options: Omit<Notice, "message"> = {}): () => void {
  const notice = { message, ...options };
  notices.value = [...notices.peek().filter((other) => other.message !== message), notice].slice(
    -MOST_SHOWN,
  );
  if (!notice.error && !notice.lasting) setTimeout(() => dismiss(notice), SHOWN_FOR);
  return () => dismiss(notice);
}

export function announce(message: string): void {
  // A live region is silent unless its text changes.
  announcement.value = announcement.peek() === message ? `${message}\u00a0` : message;
}

/** Runs something that the user asked for, and tells them if it fails. */
export function attempt(action: () => unknown): void {
  void (async () => action())().catch((error) => notify(reasonOf(error), { error: true }));
}

export function Notices(): JSX.Element {
  return (
    <aside class="notices" aria-label="Notices" aria-live="polite">
      <span class="unseen">{announcement}</span>
      {notices.value.map((notice) => {
        const act = (): void => {
          dismiss(notice);
          attempt(() => notice.action?.run());
        };
        return (
          <div key={notice} class={`notice ${notice.error ? "error" : ""}`}>
            <span>{notice.message}</span>
            {notice.action && (
              <button class="quiet accent" onClick={act}>
                {notice.action.label}
              </button>
            )}
            <IconButton icon={X} label="Dismiss" onClick={() => dismiss(notice)} />
          </div>
        );
      })}
    </aside>
  );
}
