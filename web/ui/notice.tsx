// Loading, empty and error states.

import type { ComponentChildren, VNode } from "preact";
import { RequestError } from "../data/request.js";
import { t } from "../messages/index.js";
import { retryNow } from "../state/site.js";
import { Button } from "./button.js";
import { Icon, type IconName } from "./icon.js";

interface NoticeProps {
  icon: IconName;
  title: string;
  text?: string;
  children?: ComponentChildren;
}

export function Notice({ icon, title, text, children }: NoticeProps): VNode {
  return (
    <div class="notice">
      <span class="notice-icon">
        <Icon name={icon} />
      </span>
      <h2>{title}</h2>
      {text && <p>{text}</p>}
      {children}
    </div>
  );
}

export function Failure({ error }: { error: Error }): VNode {
  const isRefused = error instanceof RequestError && error.status === 400;
  return (
    <div role="alert">
      <Notice
        icon="alert"
        title={isRefused ? t("error.badFilter") : t("error.notLoaded")}
        text={error.message}
      >
        {!isRefused && <Button label={t("action.retry")} onClick={retryNow} />}
      </Notice>
    </div>
  );
}

export function Skeleton({ rows }: { rows: number }): VNode {
  return (
    <div class="skeleton" aria-hidden="true">
      {Array.from({ length: rows }, (_, row) => (
        <div key={row} />
      ))}
    </div>
  );
}
