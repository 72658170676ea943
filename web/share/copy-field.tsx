import type { VNode } from "preact";
import { useId, useRef, useState } from "preact/hooks";
import { Icon } from "../ui/icon.js";
import { toast } from "../ui/toasts.js";

const COPIED_MS = 2000;

/** The clipboard is missing over plain http, and a browser may refuse it anywhere. */
async function writeClipboard(text: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return false;
  }
}

export async function copy(link: string): Promise<void> {
  if (await writeClipboard(link)) toast("Link copied.");
  else toast(link, { seconds: 30 });
}

export function CopyField({ label, hint, text }: { label: string; hint?: string; text: string }): VNode {
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  const [outcome, setOutcome] = useState<"Copied" | "Selected">();
  async function copyText(): Promise<void> {
    const isCopied = await writeClipboard(text);
    if (!isCopied) input.current?.select();
    setOutcome(isCopied || document.execCommand("copy") ? "Copied" : "Selected");
    setTimeout(() => setOutcome(undefined), COPIED_MS);
  }
  return (
    <div class="copy-field">
      <div>
        <label for={id}>{label}</label> {hint && <span class="hint">{hint}</span>}
      </div>
      <input
        id={id}
        ref={input}
        readOnly
        value={text}
        onFocus={({ currentTarget }) => currentTarget.select()}
      />
      <button type="button" class="button" onClick={copyText}>
        <Icon name={outcome ? "check" : "copy"} />
        <span aria-live="polite">{outcome ?? "Copy"}</span>
        <span class="unseen"> {label}</span>
      </button>
    </div>
  );
}
