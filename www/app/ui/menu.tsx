import { Check, Ellipsis, Square, SquareCheck, type IconNode } from "lucide";
import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { Icon } from "./icon.tsx";

export interface MenuAction {
  label: string;
  icon?: IconNode;
  /** Makes the item a switch, or with `choice` one of several. */
  checked?: boolean;
  choice?: boolean;
  danger?: boolean;
  run(): void;
}

export type MenuItem = MenuAction | "separator" | false;

interface Props {
  label: string;
  /** Called only while the menu is open. */
  items(): MenuItem[];
  /** What the button shows; three dots by default. */
  children?: ComponentChildren;
}

const MARGIN = 8;

export function Menu({ label, items, children }: Props): JSX.Element {
  const [open, setOpen] = useState(false);
  const button = useRef<HTMLButtonElement>(null);
  const list = useRef<HTMLDivElement>(null);

  useLayoutEffect(() => {
    if (!list.current) return;
    const { left, bottom, top, height } = list.current.getBoundingClientRect();
    if (left < MARGIN) list.current.style.translate = `${MARGIN - left}px`;
    list.current.classList.toggle("above", bottom > innerHeight - MARGIN && top > height + 100);
    list.current.querySelector("button")?.focus();
  }, [open]);

  const close = (): void => {
    setOpen(false);
    button.current?.focus();
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    event.stopPropagation();
    const buttons = [...(list.current?.querySelectorAll("button") ?? [])];
    const index = buttons.indexOf(event.target as HTMLButtonElement);
    const next = { ArrowDown: (index + 1) % buttons.length, ArrowUp: index - 1, Home: 0, End: -1 }[
      event.key
    ];
    if (next !== undefined) buttons.at(next)?.focus();
    else if (event.key === "Escape") close();
    else return;
    event.preventDefault();
  };
  const onFocusOut = ({ currentTarget, relatedTarget }: FocusEvent): void => {
    if (!(currentTarget as Node).contains(relatedTarget as Node | null)) setOpen(false);
  };

  return (
    // Safari does not focus a clicked button, which would close the menu before the click lands.
    <div
      class="menu"
      onFocusOut={onFocusOut}
      onMouseDown={(event) => open && event.preventDefault()}
    >
      <button
        type="button"
        class="quiet"
        ref={button}
        aria-label={label}
        title={label}
        aria-haspopup="menu"
        aria-expanded={open}
        onClick={() => (open ? close() : setOpen(true))}
      >
        {children ?? <Icon of={Ellipsis} />}
      </button>
      {open && (
        <div role="menu" aria-label={label} ref={list} onKeyDown={onKeyDown}>
          {items().map((item) =>
            item === "separator" ? <hr /> : item && <Item item={item} close={close} />,
          )}
        </div>
      )}
    </div>
  );
}

function Item({ item, close }: { item: MenuAction; close(): void }): JSX.Element {
  const isSwitch = item.checked !== undefined && !item.choice;
  const icon = isSwitch ? (item.checked ? SquareCheck : Square) : item.checked ? Check : item.icon;
  const role = isSwitch ? "menuitemcheckbox" : item.choice ? "menuitemradio" : "menuitem";
  const choose = (): void => {
    close();
    item.run();
  };
  return (
    <button
      type="button"
      role={role}
      tabIndex={-1}
      class={item.danger ? "danger" : undefined}
      aria-checked={item.checked}
      onClick={choose}
    >
      {icon ? <Icon of={icon} /> : <span class="icon" />}
      {item.label}
    </button>
  );
}
