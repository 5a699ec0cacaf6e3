// The two ways in which files reach the page: a picker and a drop.

import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";

export function pickFiles(
  options: { accept?: string; multiple?: boolean },
  use: (files: File[]) => void,
): void {
  const input = Object.assign(document.createElement("input"), { type: "file", ...options });
  input.onchange = () => use([...(input.files ?? [])]);
  input.click();
}

interface Props {
  label: string;
  onDrop(files: File[], target: Element): void;
}

/** Makes the whole window take dropped files, ahead of any editor under the pointer. */
export function DropZone({ label, onDrop }: Props): JSX.Element | null {
  const [over, setOver] = useState(false);
  useEffect(() => {
    const listening = new AbortController();
    const handle = (event: DragEvent): void => {
      const target = event.target as Element;
      if (!event.dataTransfer?.types.includes("Files")) return;
      if (target.matches("input[type=file]")) return setOver(false);
      event.preventDefault();
      event.stopPropagation();
      setOver(event.type === "dragover");
      if (event.type === "drop") onDrop([...event.dataTransfer.files], target);
    };
    for (const type of ["dragover", "dragleave", "drop"] as const) {
      addEventListener(type, handle, { capture: true, signal: listening.signal });
    }
    return () => listening.abort();
  }, []);
  return over ? (
    <div class="drop-zone">
      <span>{label}</span>
    </div>
  ) : null;
}
