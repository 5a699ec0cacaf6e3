import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

/**
 * Whether the place where `probe` is drawn is dark, for content that cannot inherit our colours.
 * No event tells that `color-scheme` changed, but the probe's colour transition does.
 */
export function useDarkScheme(): { dark: boolean | undefined; probe: JSX.Element } {
  const element = useRef<HTMLSpanElement>(null);
  const [dark, setDark] = useState<boolean>();
  const read = (): void => {
    if (element.current) setDark(getComputedStyle(element.current).color === "rgb(0, 0, 0)");
  };
  useLayoutEffect(read, []);
  return { dark, probe: <span class="bp-scheme" ref={element} onTransitionEnd={read} /> };
}
