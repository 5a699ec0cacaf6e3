import assert from "node:assert/strict";
import { test } from "node:test";
import { Widgets } from "../../www/output/widgets.ts";

const text = (text: string) => ({ type: "terminal" as const, text });

test("a nested frame is updated before anything has drawn it", () => {
  const widgets = new Widgets();
  const frame = { type: "frame" as const, id: "f", placeholder: true, outputs: [text("a")] };
  widgets.receive({
    type: "output",
    cell: "c",
    output: { type: "tabs", labels: ["x"], outputs: [frame] },
  });
  widgets.receive({ type: "frame", id: "f", action: "append", outputs: [text("b")] });
  assert.deepEqual(widgets.frame(frame).value, [text("a"), text("b")]);
  widgets.receive({ type: "frame", id: "f", action: "replace", outputs: [text("c")] });
  assert.deepEqual(widgets.frame(frame).value, [text("c")]);
});

test("a chart keeps only the rows inside its window", () => {
  const widgets = new Widgets();
  const chart = { type: "vega_lite" as const, id: "v", spec: "{}" };
  widgets.receive({ type: "output", cell: "c", output: chart });
  for (const x of [1, 2, 3]) {
    widgets.receive({
      type: "chart",
      id: "v",
      action: "push",
      dataset: null,
      rows: `[{"x":${x}}]`,
      window: 2,
    });
  }
  assert.deepEqual(widgets.chart(chart).value.get(null)?.rows, [{ x: 2 }, { x: 3 }]);
});
