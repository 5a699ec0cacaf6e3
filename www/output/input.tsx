import type { JSX } from "preact";
import { useId, useRef, useState } from "preact/hooks";
import type { InputValue } from "../runtime/protocol.ts";
import { saveFile } from "./bytes.ts";
import { reasonOf } from "./failure.ts";
import type { OutputProps } from "./host.ts";

type Field = { currentTarget: HTMLInputElement };

interface ControlProps extends OutputProps<"input"> {
  id: string;
  hasFocus(): boolean;
}

function Control({ output, host, id, hasFocus }: ControlProps): JSX.Element {
  const state = host.widgets.input(output);
  // A cell that is evaluated again draws its input with the value that it read, which may be some
  // keys behind the one being typed.
  const last = useRef(state);
  if (last.current !== state && hasFocus()) state.value = last.current.peek();
  last.current = state;
  const { value } = state;
  // What is typed is kept as typed: "1." and "-" are on the way to a number.
  const [typed, setTyped] = useState("");
  const set = (next: InputValue): void => {
    host.widgets.setInput(output.id, next);
    host.setInput(output.id, next);
  };
  const text = typeof value === "string" || typeof value === "number" ? String(value) : "";
  const onText = (event: { currentTarget: { value: string } }): void =>
    set(event.currentTarget.value);

  switch (output.kind) {
    case "textarea":
      return (
        <textarea
          id={id}
          class={`bp-field ${output.monospace ? "bp-monospace" : ""}`}
          rows={4}
          value={text}
          onInput={onText}
        />
      );
    case "number": {
      const parse = (digits: string): number | null => (digits === "" ? null : Number(digits));
      const onInput = ({ currentTarget }: Field): void => {
        setTyped(currentTarget.value);
        set(parse(currentTarget.value));
      };
      return (
        <input
          id={id}
          class="bp-field"
          type="number"
          step="any"
          value={parse(typed) === value ? typed : text}
          onInput={onInput}
        />
      );
    }
    case "checkbox":
      return (
        <input
          id={id}
          type="checkbox"
          checked={value === true}
          onChange={(event) => set(event.currentTarget.checked)}
        />
      );
    case "select":
      return (
        <select
          id={id}
          class="bp-field"
          value={text}
          onChange={(event) => set(Number(event.currentTarget.value))}
        >
          {output.options.map((label, index) => (
            <option value={index}>{label}</option>
          ))}
        </select>
      );
    case "range":
      return (
        <span class="bp-row">
          <input
            id={id}
            type="range"
            min={output.min}
            max={output.max}
            step={output.step}
            value={text}
            onInput={(event) => set(event.currentTarget.valueAsNumber)}
          />
          <span class="bp-note">{text}</span>
        </span>
      );
    case "date":
      return (
        <input
          id={id}
          class="bp-field"
          type="date"
          min={output.min ?? undefined}
          max={output.max ?? undefined}
          value={text}
          onChange={(event) => set(event.currentTarget.value || null)}
        />
      );
    case "file": {
      const onChange = async ({ currentTarget }: Field): Promise<void> => {
        const file = currentTarget.files?.[0];
        if (file) set({ name: file.name, data: new Uint8Array(await file.arrayBuffer()) });
        // Emptied, so that choosing the same file again is a change.
        currentTarget.value = "";
      };
      return (
        <span class="bp-row bp-file">
          <input id={id} type="file" accept={output.accept.join(",")} onChange={onChange} />
          <span class="bp-note">
            {typeof value === "object" && value ? value.name : "No file chosen"}
          </span>
        </span>
      );
    }
    default:
      return (
        <input
          id={id}
          class="bp-field"
          type={output.kind as "text"}
          autocomplete="off"
          value={text}
          onInput={onText}
        />
      );
  }
}

export function Input({ output, host }: OutputProps<"input">): JSX.Element {
  const id = useId();
  const element = useRef<HTMLDivElement>(null);
  const hasFocus = (): boolean => element.current?.matches(":focus-within") ?? false;
  return (
    <div class={`bp-input bp-input-${output.kind}`} ref={element}>
      <label for={id}>{output.label}</label>
      <Control key={output.id} id={id} hasFocus={hasFocus} output={output} host={host} />
    </div>
  );
}

export function Form({ output, host }: OutputProps<"form">): JSX.Element {
  const submit = (event: Event): void => {
    event.preventDefault();
    if (output.submit !== null) host.click(output.id);
  };
  return (
    <form class="bp-form" onSubmit={submit}>
      {output.fields.map((field) => (
        <Input output={field} host={host} />
      ))}
      {output.submit !== null && <button class="bp-button bp-primary">{output.submit}</button>}
    </form>
  );
}

export function Download({ output, host }: OutputProps<"download">): JSX.Element {
  const [failure, setFailure] = useState<string>();
  const download = (): void => {
    setFailure(undefined);
    host.download(output.id).then(
      (bytes) => saveFile(output.filename, bytes),
      (error) => setFailure(reasonOf(error)),
    );
  };
  return (
    <div>
      <button type="button" class="bp-button" onClick={download}>
        ↓ {output.label}
      </button>
      {failure && <pre class="bp-failure">{failure}</pre>}
    </div>
  );
}
