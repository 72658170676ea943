import type { VNode } from "preact";
import { useId, useRef, useState } from "preact/hooks";
import { rich, t } from "../messages/index.js";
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
  if (await writeClipboard(link)) toast(t("copy.linkCopied"));
  else toast(link, { seconds: 30 });
}

export function CopyField({ label, hint, text }: { label: string; hint?: string; text: string }): VNode {
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  const [outcome, setOutcome] = useState<"ready" | "copied" | "selected">("ready");
  async function copyText(): Promise<void> {
    const isCopied = await writeClipboard(text);
    if (!isCopied) input.current?.select();
    setOutcome(isCopied || document.execCommand("copy") ? "copied" : "selected");
    setTimeout(() => setOutcome("ready"), COPIED_MS);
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
        <Icon name={outcome === "ready" ? "copy" : "check"} />
        <span aria-live="polite">{rich(`copy.${outcome}`, { label })}</span>
      </button>
    </div>
  );
}
