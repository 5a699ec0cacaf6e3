import type { Browser, Page } from "playwright-core";
import type { Site } from "../tests/support/browser.ts";
import type { EvaluationResult, Language, Session } from "../www/index.ts";

export interface Bench {
  browser: Browser;
  site: Site;
}

export interface Row {
  measure: string;
  beampad: string;
  native?: string;
  ratio?: number;
  target?: string;
}

export type Measure = (bench: Bench) => Promise<Row[]>;

export const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

export async function medianOf(count: number, sample: () => Promise<number>): Promise<number> {
  const samples = [];
  while (samples.length < count) samples.push(await sample());
  return median(samples);
}

export const milliseconds = (value: number) => `${value.toFixed(value < 100 ? 1 : 0)} ms`;
export const megabytes = (bytes: number) => `${(bytes / 1e6).toFixed(2)} MB`;

export function compared(measure: string, ours: number, native: number, target?: string): Row {
  const ratio = ours / native;
  return { measure, beampad: milliseconds(ours), native: milliseconds(native), ratio, target };
}

export function check(what: string, actual: unknown, expected: unknown): void {
  if (actual !== expected) throw new Error(`${what} gave ${actual}, not ${expected}`);
}

/** Does something with a page of this HTML, in a new profile with an empty cache. */
export async function withPage<T>(bench: Bench, html: string, use: (page: Page) => Promise<T>) {
  bench.site.files.set("bench.html", `<!doctype html><link rel="icon" href="data:," />${html}`);
  const page = await bench.browser.newPage();
  try {
    await page.goto(`${bench.site.url}bench.html`);
    // A new profile keeps both cores busy for a moment; a reader's browser is running already.
    await page.waitForTimeout(1000);
    return await use(page);
  } finally {
    await page.close();
  }
}

export type Evaluate = (
  source: string,
  language?: Language,
) => Promise<EvaluationResult & { milliseconds: number }>;

declare const session: Session;

/** Does something with a `Session` in Chromium. An evaluation that fails ends the benchmark. */
export function withSession<T>(bench: Bench, use: (evaluate: Evaluate, page: Page) => Promise<T>) {
  return withPage(bench, "", async (page) => {
    await page.evaluate(
      `import("./index.js").then(async ({ Session }) => void (self.session = await Session.start()))`,
    );
    return use(async (source, language) => {
      const answer = await page.evaluate(
        async ({ source, language }) => {
          const start = performance.now();
          const result = await session.evaluate(source, { language });
          return { ...result, milliseconds: performance.now() - start };
        },
        { source, language },
      );
      check(source, answer.error, null);
      return answer;
    }, page);
  });
}
