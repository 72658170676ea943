import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { Icon, type IconName } from "./icon.js";

interface PopoverProps {
  icon: IconName;
  label: string;
  class: string;
  children: ComponentChildren;
}

/** A button and the panel that it opens. Escape or a press elsewhere closes it. */
export function Popover({ icon, label, class: name, children }: PopoverProps): VNode {
  const [isOpen, setOpen] = useState(false);
  const root = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (!isOpen) return;
    const listening = new AbortController();
    function onPress({ target }: Event): void {
      if (!root.current?.contains(target as Node)) setOpen(false);
    }
    function onKey(event: KeyboardEvent): void {
      if (event.key !== "Escape") return;
      event.stopPropagation();
      setOpen(false);
      root.current?.querySelector("button")?.focus();
    }
    document.addEventListener("pointerdown", onPress, { signal: listening.signal });
    document.addEventListener("keydown", onKey, { signal: listening.signal, capture: true });
    return () => listening.abort();
  }, [isOpen]);
  return (
    <div class={`popover ${name}`} ref={root}>
      <button
        type="button"
        class="button"
        aria-expanded={isOpen}
        title={label}
        onClick={() => setOpen(!isOpen)}
      >
        <Icon name={icon} />
        <span class="button-text">{label}</span>
      </button>
      {isOpen && <div class="popover-panel">{children}</div>}
    </div>
  );
}
