import mermaid from "mermaid";
import { dataUrl } from "./bytes.ts";

export interface Picture {
  url: string;
  width: number | undefined;
}

const LIGHT = {
  background: "#ffffff",
  primaryColor: "#f0ecfd",
  primaryBorderColor: "#9c88e3",
  primaryTextColor: "#22212b",
  lineColor: "#6d6b7c",
  edgeLabelBackground: "#ffffff",
};
const DARK = {
  background: "#16161c",
  primaryColor: "#2d2748",
  primaryBorderColor: "#7f6cc9",
  primaryTextColor: "#e5e4ec",
  lineColor: "#aaa8b9",
  edgeLabelBackground: "#16161c",
};

/** Mermaid derives a pie's colours from the primary one, which leaves them too alike. */
const SLICES = Object.fromEntries(
  ["#9c88e3", "#5fb8c4", "#e0a94f", "#e58794", "#7cbf85", "#7fa5e6", "#c795d6", "#a8a6b5"].map(
    (colour, index) => [`pie${index + 1}`, colour],
  ),
);

// Mermaid's configuration is global, so diagrams are drawn one at a time.
let queue: Promise<unknown> = Promise.resolve();
let count = 0;

export function draw(source: string, dark: boolean): Promise<Picture> {
  const picture = queue.then(() => drawNow(source, dark));
  queue = picture.catch(() => undefined);
  return picture;
}

async function drawNow(source: string, dark: boolean): Promise<Picture> {
  mermaid.initialize({
    startOnLoad: false,
    securityLevel: "strict",
    suppressErrorRendering: true,
    htmlLabels: false,
    // Mermaid measures in our document, so a diagram's own directives may add no HTML or CSS.
    secure: [
      "secure",
      "securityLevel",
      "startOnLoad",
      "maxTextSize",
      "maxEdges",
      "suppressErrorRendering",
      "htmlLabels",
      "themeCSS",
      "fontFamily",
      "altFontFamily",
      "dompurifyConfig",
    ],
    // An image cannot use the page's fonts.
    fontFamily: "system-ui, sans-serif",
    theme: "base",
    themeVariables: { darkMode: dark, fontSize: "14px", ...SLICES, ...(dark ? DARK : LIGHT) },
  });
  const { svg } = await mermaid.render(`bp-diagram-${count++}`, hideEntities(source));
  // Mermaid writes HTML, and an image must be well-formed XML.
  const element = new DOMParser().parseFromString(svg, "text/html").querySelector("svg");
  if (!element) throw new Error("Mermaid drew nothing.");
  revealEntities(element);
  return {
    url: await dataUrl(new XMLSerializer().serializeToString(element), "image/svg+xml"),
    width: Math.ceil(element.viewBox.baseVal.width) || undefined,
  };
}

// Without HTML labels Mermaid prints an entity such as `#35;` instead of its character. So each goes
// through as a private-use character, which has no meaning to its parsers, and is put back after.

const PRIVATE_USE = 0xe000;
const NAMED: Record<string, number> = { quot: 34, amp: 38, lt: 60, gt: 62, nbsp: 160 };

function hideEntities(source: string): string {
  // In a line that sets a style, `#333;` is a colour.
  return source.replace(
    /^\s*(?:style|classDef|linkStyle) .*|#(\d{1,6}|quot|amp|lt|gt|nbsp);/gm,
    (match, name?: string) => {
      if (!name) return match;
      const code = NAMED[name] ?? Number(name);
      return String.fromCodePoint(code < 128 ? PRIVATE_USE + code : code);
    },
  );
}

function revealEntities(svg: SVGSVGElement): void {
  const texts = document.createTreeWalker(svg, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const node = texts.currentNode as Text;
    node.data = node.data.replace(/[\ue000-\ue07f]/g, (hidden) =>
      String.fromCharCode(Math.max(32, hidden.charCodeAt(0) - PRIVATE_USE)),
    );
  }
}
