import type { SiteConfiguration } from "../pack/layout.ts";
import { fetchAsset } from "./assets.ts";

/** site.json. The paths in it are relative to this. */
export const siteUrl = new URL("../site.json", import.meta.url);

let configuration: Promise<SiteConfiguration> | undefined;

/** What `beampad site` put in this site: nothing, where only the scripts were deployed. */
export function readSite(): Promise<SiteConfiguration> {
  return (configuration ??= fetchAsset(siteUrl, { cache: "no-cache" })
    .then((response) => response.json())
    .catch(() => {
      configuration = undefined;
      return { notebooks: [], packages: [] };
    }));
}
