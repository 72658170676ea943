// How many features match, and the chips of the filter.

import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Facets } from "../../core/api/facets.js";
import { chipsOf } from "../filters/chips.js";
import { changeFilter, clearFilter, type Search, setInView } from "../filters/search.js";
import { rich, t } from "../messages/index.js";
import type { RequestState } from "../state/use-request.js";
import { LinkButton } from "../ui/button.js";
import { Icon } from "../ui/icon.js";

/** A screen reader hears the count that a drag ends on, not each one on the way. */
const ANNOUNCE_DELAY_MS = 600;

function Announcement({ text }: { text: string }): VNode {
  const [announced, setAnnounced] = useState("");
  useEffect(() => {
    const timer = setTimeout(() => setAnnounced(text), ANNOUNCE_DELAY_MS);
    return () => clearTimeout(timer);
  }, [text]);
  return (
    <p class="visually-hidden" role="status">
      {announced}
    </p>
  );
}

export function Summary({ search, facets }: { search: Search; facets: RequestState<Facets> }): VNode {
  const { layer, filter, inView } = search;
  const count = useRef<HTMLParagraphElement>(null);
  const chips = chipsOf(layer, filter).map(({ key, text, without }) => ({
    key,
    text,
    remove: () => changeFilter(layer, () => without),
  }));
  if (inView) chips.push({ key: "in view", text: t("chip.inView"), remove: () => setInView(layer, false) });
  const counts = facets.body && !facets.error && { matched: facets.body.matched, total: facets.body.total };

  /** The button goes away, so the focus needs somewhere to go. */
  function removeWith(remove: () => void): void {
    count.current?.focus();
    remove();
  }

  return (
    <div class="summary">
      <p class="count" ref={count} tabIndex={-1} aria-busy={facets.isStale && !facets.error}>
        {counts && rich(chips.length > 0 ? "summary.filtered" : "summary.unfiltered", counts)}
        {!counts && (facets.error ? t("summary.failed") : t("summary.counting"))}
      </p>
      <Announcement text={counts ? t("summary.announcement", counts) : ""} />
      {chips.length > 0 && (
        <LinkButton label={t("summary.clear")} onClick={() => removeWith(() => clearFilter(layer))} />
      )}
      <ul class="chips" aria-label={t("summary.chips")}>
        {chips.map(({ key, text, remove }) => (
          <li key={key}>
            <button
              type="button"
              class="chip"
              aria-label={t("summary.removeChip", { chip: text })}
              title={text}
              onClick={() => removeWith(remove)}
            >
              <span>{text}</span>
              <Icon name="close" />
            </button>
          </li>
        ))}
        {chips.length === 0 && <li class="hint">{t("summary.noChips")}</li>}
      </ul>
    </div>
  );
}
