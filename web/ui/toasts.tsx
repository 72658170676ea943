import type { VNode } from "preact";
import { t } from "../messages/index.js";
import { Store, useStore } from "../state/store.js";
import { IconButton } from "./icon.js";

export interface ToastOptions {
  action?: { label: string; run(): void };
  isError?: boolean;
  /** Default: 5, or 12 with an action or an error. */
  seconds?: number;
}

interface Toast extends ToastOptions {
  text: string;
}

const toasts = new Store<Toast[]>([]);

function dismiss(shown: Toast): void {
  toasts.set(toasts.value.filter((other) => other !== shown));
}

export function toast(text: string, options: ToastOptions = {}): void {
  const shown = { text, ...options };
  toasts.set([...toasts.value.filter((other) => other.text !== text || other.action), shown]);
  const seconds = options.seconds ?? (options.action || options.isError ? 12 : 5);
  setTimeout(() => dismiss(shown), seconds * 1000);
}

export function Toasts(): VNode {
  function act(shown: Toast): void {
    dismiss(shown);
    shown.action?.run();
  }
  return (
    <div class="toasts" aria-live="polite">
      {useStore(toasts).map((shown) => (
        <div key={shown} class={shown.isError ? "toast error" : "toast"}>
          <span>{shown.text}</span>
          {shown.action && (
            <button type="button" class="toast-action" onClick={() => act(shown)}>
              {shown.action.label}
            </button>
          )}
          <IconButton icon="close" label={t("action.dismiss")} onClick={() => dismiss(shown)} />
        </div>
      ))}
    </div>
  );
}
