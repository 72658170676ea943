// When nothing matches: which filter stands in the way, and what dropping it would give.
import type { VNode } from "preact";
import type { Facets } from "../../core/api/facets.js";
import { layerUrl } from "../data/api.js";
import { fetchJson } from "../data/request.js";
import { chipsOf } from "../filters/chips.js";
import { valuesOf, withValues } from "../filters/filter.js";
import { changeFilter, clearFilter, type Search, setInView } from "../filters/search.js";
import { useLoaded } from "../state/use-answer.js";
import { formatCount } from "../ui/format.js";
import { Notice } from "../ui/notice.js";

interface WayOut {
  text: string;
  query: string;
  take(): void;
}

function waysOut({ layer, filter, inView, query = "" }: Search): WayOut[] {
  const groups = new Map(chipsOf(layer, filter).map(({ group }) => [group.without, group.text]));
  const ways = [...groups].map(([without, text]) => ({
    text,
    query: inView ? withValues(without, "bbox", valuesOf(query, "bbox")) : without,
    take: () => changeFilter(layer, () => without),
  }));
  return inView ? [...ways, { text: "In view", query: filter, take: () => setInView(layer, false) }] : ways;
}

export function NoMatch({ search }: { search: Search }): VNode {
  const { layer } = search;
  const ways = waysOut(search);
  const counts = useLoaded(`${layer.version} ${search.query}`, (signal) => {
    const urls = ways.map(({ query }) => layerUrl(layer, "/facets", query, { properties: "" }));
    return Promise.all(urls.map(async (url) => (await fetchJson<Facets>(url, signal)).matched));
  });
  const known = counts.isStale ? undefined : counts.body;
  const helpful = ways
    .map((way, index) => ({ ...way, count: known?.[index] ?? 0 }))
    .filter(({ count }) => count > 0)
    .sort((one, other) => other.count - one.count);
  return (
    <Notice icon="search" title="Nothing matches">
      {known && (
        <p>
          {helpful.length > 0
            ? "Loosen a filter to see more."
            : "No one filter is the cause: loosen several."}
        </p>
      )}
      <div class="ways-out">
        {helpful.map(({ text, count, take }) => (
          <button key={text} type="button" class="button" onClick={take}>
            <span>Without {text}</span> <strong>{formatCount(count)}</strong>
          </button>
        ))}
      </div>
      <button type="button" class="link-button" onClick={() => clearFilter(layer)}>
        Start again
      </button>
    </Notice>
  );
}
