// Draws what cells produce. Needs theme.css and output.css, and nothing of the app.

import { h, render } from "preact";
import type { Output } from "../runtime/protocol.ts";
import type { OutputHost } from "./host.ts";
import { Outputs } from "./outputs.tsx";
import { Prompt, type PromptProps } from "./prompt.tsx";

export type { OutputHost } from "./host.ts";

export { savedOutput } from "./saved.ts";
export { Widgets } from "./widgets.ts";

/** The outputs of one cell, for a page that does not use Preact. */
export class OutputList {
  readonly #element: Element;
  readonly #host: OutputHost;

  constructor(element: Element, host: OutputHost) {
    this.#element = element;
    this.#host = host;
  }

  update(outputs: readonly Output[], prompt?: PromptProps): void {
    render([h(Outputs, { outputs, host: this.#host }), prompt && h(Prompt, prompt)], this.#element);
  }
}
