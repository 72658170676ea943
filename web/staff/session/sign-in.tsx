import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { t } from "../../messages/staff.js";
import { amend, page } from "../../state/page.js";
import { storedToken } from "../../state/sign-in.js";
import { Button } from "../../ui/button.js";
import { Dialog } from "../../ui/dialog.js";
import { toast } from "../../ui/toasts.js";
import { Control } from "../forms/control.js";
import { isAskingForToken, isRefusedToken, session, signIn, signOut } from "./session.js";

/** Signs in with the token of this tab or of a `#staff=TOKEN` link, and asks for one on a plain `#staff`. */
export function followSignInLinks(): void {
  async function resume(): Promise<void> {
    const token = storedToken();
    if (page.value.staff) amend({ staff: false });
    if (!token) return isAskingForToken.set(!session.value);
    try {
      await signIn(token);
    } catch (error) {
      if (!isRefusedToken(error)) return toast((error as Error).message, { isError: true });
      signOut();
      isAskingForToken.set(true);
    }
  }
  page.subscribe(() => page.value.staff && resume());
  void resume();
}

export function SignInDialog(): VNode {
  const [error, setError] = useState<string>();
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => input.current?.focus(), []);
  const close = (): void => isAskingForToken.set(false);

  async function submit(event: Event): Promise<void> {
    event.preventDefault();
    try {
      await signIn(input.current?.value.trim() ?? "");
      close();
      toast(t("signIn.done"));
    } catch (failure) {
      setError((failure as Error).message);
      input.current?.select();
    }
  }

  return (
    <Dialog title={t("header.signIn")} onClose={close}>
      <form class="staff-form sign-in-form" onSubmit={submit}>
        <Control label={t("signIn.token")} error={error} hint={t("signIn.tokenHint")}>
          {(attributes) => (
            <input {...attributes} ref={input} type="password" autocomplete="current-password" required />
          )}
        </Control>
        <Button type="submit" label={t("signIn.submit")} variant="primary" />
      </form>
    </Dialog>
  );
}
