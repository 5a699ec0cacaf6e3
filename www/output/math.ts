import katex from "katex";
import styles from "katex/dist/katex.min.css?url";

const styled = new WeakSet<Node>();

function addStyles(parent: ParentNode): void {
  if (styled.has(parent)) return;
  styled.add(parent);
  parent.append(
    Object.assign(document.createElement("link"), { rel: "stylesheet", href: styles.href }),
  );
}

/** Replaces the TeX in each element with its typeset form. */
export function typeset(formulas: readonly HTMLElement[]): void {
  // Fonts load only from the document's sheets, and rules apply only from the root's own.
  addStyles(document.head);
  for (const formula of formulas) {
    const root = formula.getRootNode();
    if (root instanceof ShadowRoot) addStyles(root);
    katex.render(formula.textContent, formula, {
      displayMode: formula.dataset.math === "display",
      errorColor: "var(--bp-danger)",
      maxSize: 50,
      strict: false,
      throwOnError: false,
    });
  }
}
