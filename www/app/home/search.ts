import { useEffect, useState } from "preact/hooks";
import type { NotebookSummary } from "../../storage/library.ts";
import { useLibrary } from "../library.ts";
import { attempt } from "../ui/notices.tsx";

/**
 * The notebooks that have every word of the query, those with all of them in their name first.
 * Their texts are read only once there is a query, so the others are found a moment later.
 */
export function useSearch(notebooks: readonly NotebookSummary[], query: string): NotebookSummary[] {
  const library = useLibrary();
  const [texts, setTexts] = useState<ReadonlyMap<string, string>>();
  const words = query.toLowerCase().match(/\S+/g) ?? [];
  const searching = words.length > 0;
  useEffect(() => {
    if (!searching) return;
    let current = true;
    const read = async ({ id, name }: NotebookSummary) =>
      [id, `${name}\n${await library.text(id)}`.toLowerCase()] as const;
    attempt(async () => {
      const entries = await Promise.all(notebooks.map(read));
      if (current) setTexts(new Map(entries));
    });
    return () => void (current = false);
  }, [notebooks, searching]);

  const matches = (text = ""): boolean => words.every((word) => text.includes(word));
  const byName = notebooks.filter(({ name }) => matches(name.toLowerCase()));
  const byText = notebooks.filter(({ id }) => matches(texts?.get(id)));
  return [...new Set([...byName, ...byText])];
}
