import { signal } from "@preact/signals";
import { X } from "lucide";
import type { ComponentChildren, JSX } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { route } from "../route.ts";
import { IconButton } from "./icon.tsx";

interface Entry {
  title: string;
  content: ComponentChildren;
}

/** A question may be asked over another dialog. */
const stack = signal<readonly Entry[]>([]);

route.subscribe(() => (stack.value = []));

export function openDialog(title: string, content: ComponentChildren): void {
  stack.value = [...stack.value, { title, content }];
}

/** Closes the top dialog, and gives the focus back to what had it. */
export function closeDialog(): void {
  const dialogs = [...document.querySelectorAll("dialog")];
  dialogs.at(-1)?.close();
  stack.value = stack.value.slice(0, -1);
}

/** Asks before something that cannot be undone. */
export function confirm(title: string, message: string, action: string, run: () => void): void {
  const agree = (): void => {
    closeDialog();
    run();
  };
  openDialog(
    title,
    <>
      <p>{message}</p>
      <div class="actions">
        <button class="bp-button" autofocus onClick={closeDialog}>
          Cancel
        </button>
        <button class="bp-button danger" onClick={agree}>
          {action}
        </button>
      </div>
    </>,
  );
}

function Dialog({ entry }: { entry: Entry }): JSX.Element {
  const element = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => element.current?.showModal(), []);
  return (
    <dialog
      ref={element}
      aria-labelledby={id}
      onClose={() => (stack.value = stack.value.filter((other) => other !== entry))}
    >
      <header>
        <h2 id={id}>{entry.title}</h2>
        <IconButton icon={X} label="Close" onClick={closeDialog} />
      </header>
      <div class="dialog-body" tabIndex={0}>
        {entry.content}
      </div>
    </dialog>
  );
}

export function DialogOutlet(): JSX.Element {
  return (
    <>
      {stack.value.map((entry) => (
        <Dialog key={entry} entry={entry} />
      ))}
    </>
  );
}
