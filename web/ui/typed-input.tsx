import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";

const DEBOUNCE_MS = 300;

interface TypedInputProps {
  type: "search" | "number" | "date";
  label: string;
  placeholder?: string;
  value: string;
  isInvalid?: boolean;
  onValue(value: string): void;
}

/** A debounced input. It ignores a new `value` while typing is pending, so that no keystroke is lost. */
export function TypedInput({ type, label, placeholder, value, isInvalid, onValue }: TypedInputProps): VNode {
  const input = useRef<HTMLInputElement>(null);
  const timer = useRef<number | undefined>(undefined);
  const report = useRef(onValue);
  report.current = onValue;

  useLayoutEffect(() => {
    if (input.current && timer.current === undefined && input.current.value.trim() !== value)
      input.current.value = value;
  }, [value]);
  useEffect(() => () => clearTimeout(timer.current), []);

  function commit(): void {
    if (timer.current === undefined) return;
    clearTimeout(timer.current);
    timer.current = undefined;
    if (input.current && !input.current.validity.badInput) report.current(input.current.value.trim());
  }
  function onInput(): void {
    clearTimeout(timer.current);
    timer.current = window.setTimeout(commit, DEBOUNCE_MS);
  }

  return (
    <input
      ref={input}
      type={type as "text"}
      step={type === "number" ? "any" : undefined}
      max={type === "date" ? "9999-12-31" : undefined}
      maxLength={200}
      aria-label={label}
      aria-invalid={isInvalid}
      placeholder={placeholder}
      onInput={onInput}
      // A search reorders what is below it, which must not happen between the press and the release of a click.
      onBlur={type === "search" ? undefined : commit}
      onKeyDown={({ key }) => key === "Enter" && commit()}
    />
  );
}
