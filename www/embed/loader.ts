// embed.js: all that a page pays for until a reader interacts. It works as a classic script and as
// a module.

import { adoptCodeBlocks } from "./blocks.ts";
import { CellElement } from "./cell-element.ts";
import { NotebookElement } from "./notebook-element.ts";
import { scriptOptions } from "./script.ts";

if (!customElements.get("beampad-cell")) {
  customElements.define("beampad-cell", CellElement);
  customElements.define("beampad-notebook", NotebookElement);
}
if (scriptOptions.selector !== undefined) {
  adoptCodeBlocks(scriptOptions.selector, scriptOptions.session);
}
