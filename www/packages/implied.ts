// Hex's Kino and VegaLite depend on `table`, and packages use it without saying so. Ours do not need
// it, so a package that depends on one of them is given that dependency itself.

import type { Catalogue } from "./candidates.ts";
import { BUILT_IN, PUBLIC_REPOSITORY, Unavailable } from "./release.ts";
import type { Dependency, Release } from "./release.ts";

const TABLE: Dependency = {
  app: "table",
  package: "table",
  requirement: "~> 0.1",
  optional: false,
  repository: PUBLIC_REPOSITORY,
};

function impliesTable({ dependencies }: Release): boolean {
  const needed = dependencies.filter(({ optional }) => !optional).map(({ app }) => app);
  return needed.some((app) => BUILT_IN.includes(app)) && !needed.includes(TABLE.app);
}

/** Most such packages work without `table`, so they are not refused where it cannot be had. */
async function hasTable(catalogue: Catalogue): Promise<boolean> {
  try {
    await catalogue.releases(TABLE.package);
    return true;
  } catch (error) {
    if (error instanceof Unavailable) return false;
    throw error;
  }
}

export function withImpliedDependencies(catalogue: Catalogue): Catalogue {
  return {
    needs: (release) => catalogue.needs(release),
    async releases(name) {
      const releases = await catalogue.releases(name);
      if (!releases.some(impliesTable) || !(await hasTable(catalogue))) return releases;
      return releases.map((release) =>
        impliesTable(release)
          ? { ...release, dependencies: [...release.dependencies, TABLE] }
          : release,
      );
    },
  };
}
