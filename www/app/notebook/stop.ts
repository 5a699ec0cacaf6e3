// Cells and section headings are the stops that `j` and `k` move between.

import { useComputed } from "@preact/signals";
import type { RefObject } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { useWorkspace } from "./workspace.ts";

interface Stop {
  selected: boolean;
  /** Spread these on the element. */
  attributes: {
    ref: RefObject<HTMLDivElement | null>;
    tabIndex: number;
    role: "group";
    "data-stop": string;
    onFocusIn(): void;
  };
}

/** `edit` is called when the focus is asked to go into the stop's text. */
export function useStop(id: string, edit: () => void): Stop {
  const workspace = useWorkspace();
  const ref = useRef<HTMLDivElement>(null);
  const selected = useComputed(() => workspace.selected.value === id).value;
  const request = useComputed(() =>
    workspace.focusRequest.value?.id === id ? workspace.focusRequest.value : null,
  ).value;

  useLayoutEffect(() => {
    const element = ref.current;
    if (!request || !element) return;
    const button =
      request.button && element.querySelector<HTMLElement>(`[aria-label="${request.button}"]`);
    (button || element).focus({ preventScroll: true });
    if (request.edit) edit();
    const { top, bottom } = element.getBoundingClientRect();
    const fillsWindow = top < 0 && bottom > innerHeight;
    if (!fillsWindow) element.scrollIntoView({ block: "nearest" });
    // A moved cell may be drawn once more in this turn, in its new section.
    queueMicrotask(
      () => workspace.focusRequest.peek() === request && (workspace.focusRequest.value = null),
    );
  }, [request]);

  const onFocusIn = (): void => void (workspace.selected.value = id);
  return { selected, attributes: { ref, tabIndex: 0, role: "group", "data-stop": id, onFocusIn } };
}

const watched = new WeakMap<Element, (near: boolean) => void>();

const observer = new IntersectionObserver(
  (entries) =>
    entries.forEach(({ target, isIntersecting }) => watched.get(target)?.(isIntersecting)),
  { rootMargin: "800px 0px" },
);

/** Whether the element is on screen or nearly so. Only then does a cell get its editor and tools. */
export function useNear(ref: RefObject<Element | null>): boolean {
  const [near, setNear] = useState(false);
  useEffect(() => {
    const element = ref.current;
    if (!element) return;
    watched.set(element, setNear);
    observer.observe(element);
    return () => observer.unobserve(element);
  }, []);
  return near;
}
