import type { SiteConfiguration } from "../pack/layout.ts";
import { fetchAsset, retrying } from "./assets.ts";

/** site.json. The paths in it are relative to this. */
export const siteUrl = new URL("../site.json", import.meta.url);

let configuration: Promise<SiteConfiguration> | undefined;

/** What `beampad site` put in this site: nothing, where only the scripts were deployed. */
export function readSite(): Promise<SiteConfiguration> {
  const get = () => fetchAsset(siteUrl, { cache: "no-cache" });
  return (configuration ??= get()
    // A TypeError is the network's failure, not the server's answer.
    .catch((error: unknown) => (error instanceof TypeError ? retrying(get) : Promise.reject(error)))
    .then((response) => response.json())
    .catch(() => {
      configuration = undefined;
      return { notebooks: [], packages: [] };
    }));
}
