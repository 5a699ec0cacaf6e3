import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { reasonOf } from "./failure.ts";
import type { OutputProps } from "./host.ts";

export function Chart({ output, host }: OutputProps<"vega_lite">): JSX.Element {
  const element = useRef<HTMLDivElement>(null);
  const [failure, setFailure] = useState<string>();
  const [wanted, setWanted] = useState<readonly string[]>([]);
  const [allowed, setAllowed] = useState<readonly string[]>([]);
  const datasets = host.widgets.chart(output);

  useEffect(() => {
    let current = true;
    let dispose: (() => void) | undefined;
    const mayLoad = (url: string): boolean => {
      if (allowed.includes(url)) return true;
      setWanted((urls) => (urls.includes(url) ? urls : [...urls, url]));
      return false;
    };
    const draw = async (): Promise<void> => {
      const { drawChart } = await import("./vega.ts");
      if (!current || !element.current) return;
      dispose = await drawChart(element.current, output.spec, datasets, mayLoad);
      if (!current) dispose();
    };
    setFailure(undefined);
    setWanted([]);
    draw().catch((error) => current && setFailure(reasonOf(error)));
    return () => {
      current = false;
      dispose?.();
    };
  }, [output, allowed]);

  return (
    <div>
      <div
        class="bp-chart"
        ref={element}
        role="group"
        aria-label="Chart"
        tabIndex={0}
        hidden={!!failure}
      />
      {failure && <pre class="bp-failure">The chart cannot be drawn. {failure}</pre>}
      {wanted.length > 0 && (
        <p class="bp-row bp-note">
          <span>This chart reads {wanted.join(", ")}</span>
          <button
            type="button"
            class="bp-button"
            onClick={() => setAllowed([...allowed, ...wanted])}
          >
            Load data
          </button>
        </p>
      )}
    </div>
  );
}
