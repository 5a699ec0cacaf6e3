import { createContext } from "preact";
import { useContext, useEffect, useState } from "preact/hooks";
import type { Library } from "../storage/library.ts";
import { attempt } from "./ui/notices.tsx";

export const LibraryContext = createContext<Library>(undefined as never);

export function useLibrary(): Library {
  return useContext(LibraryContext);
}

/** Reads from the library now, and again whenever any tab changes it. */
export function useStored<T>(read: (library: Library) => Promise<T>): T | undefined {
  const library = useLibrary();
  const [value, setValue] = useState<T>();
  useEffect(() => {
    let latest = 0;
    const refresh = (): void =>
      attempt(async () => {
        const request = ++latest;
        const result = await read(library);
        if (request === latest) setValue(result);
      });
    refresh();
    return library.subscribe(refresh);
  }, [library]);
  return value;
}
