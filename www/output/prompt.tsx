import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";

export interface PromptProps {
  text: string;
  /** False leaves the focus where the user is typing. */
  focus?: boolean;
  /** `null` is the end of input. */
  onAnswer(line: string | null): void;
}

/** A cell waits in `IO.gets`. */
export function Prompt({ text, focus = true, onAnswer }: PromptProps): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => void (focus && input.current?.focus()), []);
  const submit = (event: Event): void => {
    event.preventDefault();
    if (!input.current) return;
    const line = input.current.value;
    input.current.value = "";
    onAnswer(line);
  };
  return (
    <form class="bp-prompt" onSubmit={submit}>
      <label>
        <span>{text.trim() || "Input"}</span>
        <input ref={input} class="bp-field" autocomplete="off" spellcheck={false} />
      </label>
      <button class="bp-button bp-primary">Send</button>
      <button class="bp-button" type="button" onClick={() => onAnswer(null)}>
        End input
      </button>
    </form>
  );
}
