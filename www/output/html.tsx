import type { JSX } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import type { OutputProps } from "./host.ts";
import { useDarkScheme } from "./scheme.tsx";

const TALLEST = 4000;

/** Reports its height, and follows the colour scheme without being loaded again. */
function page(html: string, scheme: string): string {
  return `<!doctype html><html lang="en" style="color-scheme:${scheme}"><meta charset="utf-8">
<style>body{margin:0;display:flow-root;font:15px/1.5 system-ui,sans-serif}</style>
<script>
new ResizeObserver(([{ target }]) => parent.postMessage({ height: target.offsetHeight }, "*"))
  .observe(document.documentElement);
addEventListener("message", ({ data }) => (document.documentElement.style.colorScheme = data.scheme));
</script>
<body>${html}`;
}

/** HTML from a cell, in a frame with no origin: see frame.html. */
export function Html({ output, host }: OutputProps<"html">): JSX.Element {
  const frame = useRef<HTMLIFrameElement>(null);
  const { dark, probe } = useDarkScheme();
  const [height, setHeight] = useState(24);
  const [loaded, setLoaded] = useState(false);
  const scheme = dark ? "dark" : "light";
  const content = useMemo(() => page(output.html, scheme), [output.html, dark === undefined]);
  const post = (message: object): void => frame.current?.contentWindow?.postMessage(message, "*");

  useEffect(() => {
    const resize = ({ source, data }: MessageEvent<{ height?: number } | null>): void => {
      if (source !== frame.current?.contentWindow || !Number.isFinite(data?.height)) return;
      setHeight(Math.min(TALLEST, Number(data?.height) + 1));
    };
    addEventListener("message", resize);
    return () => removeEventListener("message", resize);
  }, []);
  useEffect(() => post({ scheme }), [scheme]);
  useEffect(() => {
    if (loaded && host.frameUrl) post({ page: content, scheme });
  }, [loaded, content]);

  const source = host.frameUrl
    ? { src: host.frameUrl.href }
    : { sandbox: "allow-scripts", srcdoc: content };
  return (
    <div>
      {probe}
      {dark !== undefined && (
        <iframe
          class="bp-html"
          title="HTML output"
          ref={frame}
          style={{ height: `${height}px` }}
          onLoad={() => setLoaded(true)}
          {...source}
        />
      )}
    </div>
  );
}
