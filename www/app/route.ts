// Every address is in the fragment, so the app needs nothing of its host and no sub-path matters.

import { signal } from "@preact/signals";

export type Route =
  | { page: "home" }
  /** `target` is a notebook's id, a path on this site, or a whole notebook in a share link. */
  | { page: "notebook" | "published" | "share"; target: string };

function parse(fragment: string): Route {
  const [, page, target = ""] = /^#\/(notebook|published|share)\/(.*)$/.exec(fragment) ?? [];
  return page ? { page: page as "notebook", target } : { page: "home" };
}

export const route = signal(parse(location.hash));

addEventListener("hashchange", () => (route.value = parse(location.hash)));

export function href(to: Route): string {
  return to.page === "home" ? "#/" : `#/${to.page}/${to.target}`;
}

export function navigate(to: Route, { replace = false } = {}): void {
  if (replace) location.replace(href(to));
  else location.hash = href(to);
}

const SITE = new URL(".", location.href).href;

/** The address of a published notebook. A link can name only a file of this site. */
export function publishedUrl(path: string): string {
  const url = new URL(path, SITE).href;
  if (!url.startsWith(SITE))
    throw new Error(
      "This link points outside the site. Use Import to open a notebook from elsewhere.",
    );
  return url;
}

/** Where the app shows the notebook that a published one links to, if that is on this site too. */
export function linkedNotebook(link: string, from: string): string | undefined {
  if (link.startsWith("#") || !URL.canParse(link, from)) return undefined;
  const { origin, pathname } = new URL(link, from);
  const url = origin + pathname;
  if (!url.startsWith(SITE) || !url.endsWith(".livemd")) return undefined;
  return href({ page: "published", target: url.slice(SITE.length) });
}
