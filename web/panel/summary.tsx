// How many features match, and the chips of the filter.
import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Facets } from "../../core/api/facets.js";
import { chipsOf } from "../filters/chips.js";
import { changeFilter, clearFilter, type Search, setInView } from "../filters/search.js";
import type { Answer } from "../state/use-answer.js";
import { formatCount } from "../ui/format.js";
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
    <p class="unseen" role="status">
      {announced}
    </p>
  );
}

export function Summary({ search, facets }: { search: Search; facets: Answer<Facets> }): VNode {
  const { layer, filter, inView } = search;
  const count = useRef<HTMLParagraphElement>(null);
  const chips = chipsOf(layer, filter).map(({ key, text, without }) => ({
    key,
    text,
    remove: () => changeFilter(layer, () => without),
  }));
  if (inView) chips.push({ key: "in view", text: "In view", remove: () => setInView(layer, false) });
  const counts = facets.error ? undefined : facets.body;
  const [matched, total] = counts ? [counts.matched, counts.total].map(formatCount) : [];

  /** The button goes away, so the focus needs somewhere to go. */
  function removeWith(remove: () => void): void {
    count.current?.focus();
    remove();
  }

  return (
    <div class="summary">
      <p class="count" ref={count} tabIndex={-1} aria-busy={facets.isStale && !facets.error}>
        {counts && <strong>{matched}</strong>}
        {counts && (chips.length > 0 ? ` of ${total}` : " in all")}
        {!counts && (facets.error ? "No count" : "Counting…")}
      </p>
      <Announcement text={counts ? `${matched} of ${total} match.` : ""} />
      {chips.length > 0 && (
        <button type="button" class="link-button" onClick={() => removeWith(() => clearFilter(layer))}>
          Clear all
        </button>
      )}
      <ul class="chips" aria-label="Active filters">
        {chips.map(({ key, text, remove }) => (
          <li key={key}>
            <button
              type="button"
              class="chip"
              aria-label={`Remove ${text}`}
              title={text}
              onClick={() => removeWith(remove)}
            >
              <span>{text}</span>
              <Icon name="close" />
            </button>
          </li>
        ))}
        {chips.length === 0 && <li class="hint">No filters</li>}
      </ul>
    </div>
  );
}
