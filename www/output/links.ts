// Where the links of Markdown lead. The page's fragment is the app's route, so none may change it.

/** The page's own address for a link, if it has one. */
export type OwnAddress = (href: string) => string | undefined;

export function placeLink(link: HTMLElement, ownAddress?: OwnAddress): void {
  const href = link.getAttribute("href") ?? "";
  const address = ownAddress?.(href);
  if (address) link.setAttribute("href", address);
  if (/^#(?!\/)/.test(href)) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      headingOf(link, href)?.scrollIntoView({ block: "center" });
    });
  } else {
    // In this tab, leaving the notebook would end its runtime.
    link.setAttribute("target", "_blank");
    link.setAttribute("rel", "noopener noreferrer");
  }
}

function headingOf(link: HTMLElement, fragment: string): Element | undefined {
  const headings = (link.getRootNode() as ParentNode).querySelectorAll("h1, h2, h3, h4, h5, h6");
  const wanted = letters(new URLSearchParams(`name=${fragment}`).get("name") ?? "");
  return [...headings].find(
    (heading) => letters(heading.ariaLabel ?? heading.textContent) === wanted,
  );
}

/** Livebook and GitHub make anchors from headings in different ways, but both keep these. */
function letters(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}
