import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { reasonOf } from "../../output/failure.ts";

interface Task {
  busy: boolean;
  /** Draw this beside the control that starts the task. */
  failure: JSX.Element | undefined;
  run(action: () => unknown): void;
}

/** For work started in a dialog, which would cover a notice. */
export function useTask(): Task {
  const [busy, setBusy] = useState(false);
  const [reason, setReason] = useState<string>();
  const run = (action: () => unknown): void => {
    setBusy(true);
    setReason(undefined);
    void (async () => action())()
      .catch((error) => setReason(reasonOf(error)))
      .finally(() => setBusy(false));
  };
  const failure =
    reason === undefined ? undefined : (
      <p class="failure" role="alert">
        {reason}
      </p>
    );
  return { busy, failure, run };
}

interface FormProps {
  submit: string;
  /** Gets a reader of the fields by name. The form is emptied if this succeeds, and kept if not. */
  action(field: (name: string) => string): Promise<unknown>;
  children: ComponentChildren;
}

export function TaskForm({ submit, action, children }: FormProps): JSX.Element {
  const task = useTask();
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    if (task.busy) return;
    const form = event.currentTarget as HTMLFormElement;
    const data = new FormData(form);
    task.run(() => action((name) => String(data.get(name) ?? "")).then(() => form.reset()));
  };
  return (
    <form class="task-form" onSubmit={onSubmit}>
      {children}
      <button class="bp-button" aria-disabled={task.busy}>
        {submit}
      </button>
      {task.failure}
    </form>
  );
}

interface FieldProps {
  label: string;
  name: string;
  type?: "text" | "password" | "url";
  placeholder?: string;
  defaultValue?: string;
  optional?: boolean;
}

export function Field({ label, type = "text", optional, ...input }: FieldProps): JSX.Element {
  return (
    <label class="field">
      <span>{label}</span>
      <input
        class="bp-field"
        type={type as "text"}
        required={!optional}
        autocomplete="off"
        spellcheck={false}
        {...input}
      />
    </label>
  );
}
