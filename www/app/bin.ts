import { reasonOf } from "../output/failure.ts";
import type { Library } from "../storage/library.ts";
import { confirm } from "./ui/dialog.tsx";
import { attempt, notify } from "./ui/notices.tsx";

interface Named {
  id: string;
  name: string;
}

export function deleteForGood(library: Library, { id, name }: Named, why = ""): void {
  confirm(
    "Delete for good?",
    `${why}“${name}” and its files cannot be recovered.`,
    "Delete for good",
    () => attempt(() => library.purge(id)),
  );
}

/** A full store cannot even mark a notebook as binned, but it can still delete one. */
export function moveToBin(library: Library, notebook: Named): Promise<void> {
  const undo = { label: "Undo", run: () => library.restore(notebook.id) };
  return library.remove(notebook.id).then(
    () => void notify(`“${notebook.name}” is in the bin.`, { action: undo }),
    (error) =>
      deleteForGood(library, notebook, `It could not be put in the bin. ${reasonOf(error)} `),
  );
}
