import type { VNode } from "preact";
import { t } from "../messages/index.js";
import { IconButton } from "./icon.js";

interface PagerProps {
  /** From 1. */
  page: number;
  pageSize: number;
  total: number;
  labels: [previous: string, next: string];
  onPage(page: number): void;
}

export function Pager({ page, pageSize, total, labels, onPage }: PagerProps): VNode {
  const [first, last] = [(page - 1) * pageSize + 1, Math.min(page * pageSize, total)];
  return (
    <div class="pager">
      <IconButton icon="left" label={labels[0]} inactive={page === 1} onClick={() => onPage(page - 1)} />
      <span aria-live="polite">{t("results.range", { first, last })}</span>
      <IconButton icon="right" label={labels[1]} inactive={last >= total} onClick={() => onPage(page + 1)} />
    </div>
  );
}
