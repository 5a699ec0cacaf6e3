// The app: how long a large notebook takes to open, and a key to reach the screen or give a result.

import {
  codeCells,
  evaluateAll,
  importNotebook,
  notebookOf,
  replaceSource,
  saved,
} from "../tests/support/app.ts";
import { check, median, medianOf, milliseconds } from "./measure.ts";
import type { Measure } from "./measure.ts";

const CELLS = 500;
const TYPED = " |> Integer.to_string |> String.reverse |> String.to_integer # and a comment";

/** A third of the cells are Markdown, and every thirtieth starts a section. */
function cell(n: number): string {
  if (n % 3 > 0) return `total_${n} =\n  1..${n}\n  |> Enum.map(&(&1 * 2))\n  |> Enum.sum()`;
  const heading = n % 30 === 0 ? `## Part ${n}\n\n` : "";
  return `md:${heading}Step ${n} has **bold** text, \`code\` and a [link](https://example.com).`;
}

/** From the start of the navigation until the cells and the first editor are painted. */
const TIME_OPENING = `window.opened = new Promise(function check(resolve) {
  const done = document.querySelector(".cm-editor");
  requestAnimationFrame(() => (done ? setTimeout(() => resolve(performance.now())) : check(resolve)));
})`;

/** From each keydown until the frame after it is painted. */
const TIME_KEYS = `window.keys = []; addEventListener("keydown", ({ timeStamp }) =>
  requestAnimationFrame(() => setTimeout(() => keys.push(performance.now() - timeStamp))), true)`;

export const page: Measure = async ({ browser, site }) => {
  const tab = await browser.newPage({ serviceWorkers: "block" });
  await tab.goto(site.url);
  await importNotebook(tab, notebookOf(...Array.from({ length: CELLS }, (_, n) => cell(n))));
  await saved(tab);

  const ready = tab.locator('[aria-label="Runtime: Ready"]');
  await tab.addInitScript(TIME_OPENING);
  const opening = await medianOf(5, async () => {
    await ready.waitFor();
    await tab.reload();
    return tab.evaluate<number>("opened");
  });
  check("counting the cells", await tab.locator(".section .cell").count(), CELLS);

  await ready.waitFor();
  const middle = tab.locator(".cell.code").nth(CELLS / 4);
  await middle.scrollIntoViewIfNeeded();
  await middle.locator(".cm-line").last().click();
  await tab.evaluate(TIME_KEYS);
  await tab.keyboard.type(TYPED, { delay: 80 });
  check("typing", await middle.locator(".cm-line").last().textContent(), `  |> Enum.sum()${TYPED}`);
  const keys = (await tab.evaluate<number[]>("keys")).toSorted((a, b) => a - b);
  await tab.close();

  const slow = keys[Math.floor(keys.length * 0.95)];
  return [
    { measure: `open ${CELLS} cells in the app`, beampad: milliseconds(opening), target: "1 s" },
    { measure: "key to paint there, median", beampad: milliseconds(median(keys)) },
    { measure: "key to paint there, 95th percentile", beampad: milliseconds(slow) },
  ];
};

/** From the keydown of Ctrl+Enter until this result is in the document, and until it is painted. */
const timeResult = (result: number) => `window.timed = new Promise((resolve) =>
  addEventListener("keydown", function start({ key, timeStamp }) {
    if (key !== "Enter") return;
    removeEventListener("keydown", start, true);
    const cell = document.querySelector(".section .cell");
    const elapsed = () => performance.now() - timeStamp;
    new MutationObserver((_, observer) => {
      if (cell.querySelector(".outputs[aria-busy=false]")?.textContent !== "${result}\\n") return;
      observer.disconnect();
      const present = elapsed();
      requestAnimationFrame(() => setTimeout(() => resolve([present, elapsed()])));
    }).observe(cell, { subtree: true, childList: true, attributes: true, characterData: true });
  }, true)); null`;

export const keystroke: Measure = async ({ browser, site }) => {
  const tab = await browser.newPage({ serviceWorkers: "block" });
  await tab.goto(site.url);
  await importNotebook(tab, notebookOf("1 + 1"));
  await evaluateAll(tab);
  const cell = codeCells(tab).first();
  const samples: number[][] = [];
  for (let addend = 2; samples.length < 21; addend++) {
    await replaceSource(cell, `1 + ${addend}`);
    await saved(tab);
    await tab.evaluate(timeResult(1 + addend));
    await tab.keyboard.press("Control+Enter");
    samples.push(await tab.evaluate<number[]>("timed"));
  }
  await tab.close();
  const column = (index: number) => milliseconds(median(samples.map((sample) => sample[index])));
  return [
    {
      measure: "`1 + 1` in a warm notebook, key to result",
      beampad: column(0),
      target: "one frame",
    },
    { measure: "and until that is painted", beampad: column(1) },
  ];
};
