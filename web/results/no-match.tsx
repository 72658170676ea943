// When nothing matches: how many features would, with each filter removed in turn.

import type { VNode } from "preact";
import type { Facets } from "../../core/api/facets.js";
import { valuesOf, withValues } from "../../core/filter/query-string.js";
import { layerUrl } from "../data/api.js";
import { fetchJson } from "../data/request.js";
import { chipsOf } from "../filters/chips.js";
import { changeFilter, clearFilter, type Search, setInView } from "../filters/search.js";
import { t } from "../messages/index.js";
import { useRequest } from "../state/use-request.js";
import { LinkButton } from "../ui/button.js";
import { formatCount } from "../ui/format.js";
import { Notice } from "../ui/notice.js";

interface Relaxation {
  text: string;
  query: string;
  apply(): void;
}

function relaxationsOf({ layer, filter, inView, query = "" }: Search): Relaxation[] {
  const groups = new Map(chipsOf(layer, filter).map(({ group }) => [group.without, group.text]));
  const relaxations = [...groups].map(([without, text]) => ({
    text,
    query: inView ? withValues(without, "bbox", valuesOf(query, "bbox")) : without,
    apply: () => changeFilter(layer, () => without),
  }));
  return inView
    ? [...relaxations, { text: t("chip.inView"), query: filter, apply: () => setInView(layer, false) }]
    : relaxations;
}

export function NoMatch({ search }: { search: Search }): VNode {
  const { layer } = search;
  const relaxations = relaxationsOf(search);
  const counts = useRequest(`${layer.version} ${search.query}`, (signal) => {
    const urls = relaxations.map(({ query }) => layerUrl(layer, "/facets", query, { properties: "" }));
    return Promise.all(urls.map(async (url) => (await fetchJson<Facets>(url, signal)).matched));
  });
  const known = counts.isStale ? undefined : counts.body;
  const helpful = relaxations
    .map((relaxation, index) => ({ ...relaxation, count: known?.[index] ?? 0 }))
    .filter(({ count }) => count > 0)
    .sort((one, other) => other.count - one.count);
  return (
    <Notice icon="search" title={t("noMatch.title")}>
      {known && <p>{helpful.length > 0 ? t("noMatch.loosenOne") : t("noMatch.loosenSeveral")}</p>}
      <div class="relaxations">
        {helpful.map(({ text, count, apply }) => (
          <button key={text} type="button" class="button" onClick={apply}>
            <span>{t("noMatch.without", { filter: text })}</span> <strong>{formatCount(count)}</strong>
          </button>
        ))}
      </div>
      <LinkButton label={t("noMatch.clear")} onClick={() => clearFilter(layer)} />
    </Notice>
  );
}
