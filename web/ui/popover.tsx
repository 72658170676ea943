import type { ComponentChildren, VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import { ToolButton } from "./button.js";
import type { IconName } from "./icon.js";
import { useDocumentEvent } from "./use-document-event.js";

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
  function onKey(event: KeyboardEvent): void {
    if (!isOpen || event.key !== "Escape") return;
    event.stopPropagation();
    setOpen(false);
    root.current?.querySelector("button")?.focus();
  }
  useDocumentEvent("keydown", onKey, { capture: true });
  useDocumentEvent("pointerdown", ({ target }) => {
    if (!root.current?.contains(target as Node)) setOpen(false);
  });
  return (
    <div class={`popover ${name}`} ref={root}>
      <ToolButton icon={icon} label={label} aria-expanded={isOpen} onClick={() => setOpen(!isOpen)} />
      {isOpen && <div class="popover-panel">{children}</div>}
    </div>
  );
}
