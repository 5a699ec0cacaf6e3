import { Info, TriangleAlert } from "lucide";
import type { ComponentChildren, JSX } from "preact";
import type { Warning } from "../../notebook/view.ts";
import { href } from "../route.ts";
import { Icon } from "./icon.tsx";

/** A page that could not be opened. */
export function Problem({ title, reason }: { title: string; reason: string }): JSX.Element {
  return (
    <main class="problem">
      <h1>{title}</h1>
      <p role="alert">{reason}</p>
      <div class="bp-row">
        <button class="bp-button" onClick={() => location.reload()}>
          Try again
        </button>
        {location.hash.length > 2 && (
          <a class="bp-button" href={href({ page: "home" })}>
            Go to your notebooks
          </a>
        )}
      </div>
    </main>
  );
}

interface BannerProps {
  tone: "info" | "warning";
  message: ComponentChildren;
  /** Buttons. */
  children?: ComponentChildren;
}

/** A message that lasts as long as its cause. */
export function Banner({ tone, message, children }: BannerProps): JSX.Element {
  return (
    <div class={`banner ${tone}`} role={tone === "warning" ? "alert" : "note"}>
      <Icon of={tone === "warning" ? TriangleAlert : Info} />
      <div>{message}</div>
      {children}
    </div>
  );
}

export function Warnings({ warnings }: { warnings: readonly Warning[] }): JSX.Element {
  return (
    <ul class="warnings">
      {warnings.map(({ line, message }) => (
        <li>{line === null ? message : `Line ${line}: ${message}`}</li>
      ))}
    </ul>
  );
}
