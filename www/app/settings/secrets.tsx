import { KeyRound, Trash2 } from "lucide";
import type { JSX } from "preact";
import { useLibrary, useStored } from "../library.ts";
import { confirm } from "../ui/dialog.tsx";
import { Icon, IconButton } from "../ui/icon.tsx";
import { Field, TaskForm, useTask } from "../ui/task.tsx";

export function SecretForm({ onAdded }: { onAdded?(name: string): unknown }): JSX.Element {
  const { secrets } = useLibrary();
  const add = async (field: (name: string) => string): Promise<void> => {
    const name = field("name").trim().toUpperCase().replace(/^LB_/, "");
    await secrets.set(name, field("value"));
    await onAdded?.(name);
  };
  return (
    <TaskForm submit="Save secret" action={add}>
      <Field label="Name" name="name" placeholder="API_KEY" />
      <Field label="Value" name="value" type="password" />
    </TaskForm>
  );
}

export function Secrets(): JSX.Element {
  const { secrets } = useLibrary();
  const names = useStored((library) => library.secrets.names()) ?? [];
  const task = useTask();
  const remove = (name: string): void =>
    confirm(`Delete ${name}?`, "Its value cannot be recovered.", "Delete", () =>
      task.run(() => secrets.remove(name)),
    );
  return (
    <section>
      <h3>Secrets</h3>
      <p class="bp-note">
        Stored encrypted. A notebook can read a secret only after you grant it in that notebook’s
        Secrets panel.
      </p>
      <ul class="rows" aria-label="Secrets">
        {names.map((name) => (
          <li key={name}>
            <Icon of={KeyRound} />
            <code class="name">LB_{name}</code>
            <IconButton icon={Trash2} label={`Delete ${name}`} onClick={() => remove(name)} />
          </li>
        ))}
      </ul>
      {task.failure}
      <SecretForm />
    </section>
  );
}
