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

/** The address of a published notebook. A link can name only a file of this site. */
export function publishedUrl(path: string): string {
  const site = new URL(".", location.href).href;
  const url = new URL(path, site).href;
  if (!url.startsWith(site))
    throw new Error(
      "This link points outside the site. Use Import to open a notebook from elsewhere.",
    );
  return url;
}
