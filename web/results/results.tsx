// The matching features, a page at a time.

import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import { type Items, layerUrl } from "../data/api.js";
import type { Search } from "../filters/search.js";
import { rich, t } from "../messages/index.js";
import { amend, navigate, page } from "../state/page.js";
import { useSelector } from "../state/store.js";
import { useJson } from "../state/use-request.js";
import { IconButton } from "../ui/icon.js";
import { Failure, Notice, Skeleton } from "../ui/notice.js";
import { Pager } from "../ui/pager.js";
import { Popover } from "../ui/popover.js";
import { isSelected, useSelected } from "./feature.js";
import { NoMatch } from "./no-match.js";
import { Cards, Table } from "./rows.js";
import { orderOf, SortMenu } from "./sorting.js";

const PAGE_SIZE = 25;

function Downloads({ search: { layer, query }, sortby }: { search: Search; sortby?: string }): VNode {
  const url = (f: string): string => layerUrl(layer, "/items", query, { sortby, f, limit: "all" });
  return (
    <Popover icon="download" label={t("results.download")} class="downloads">
      <a href={url("csv")} download={`${layer.id}.csv`}>
        {rich("results.csv")}
      </a>
      <a href={url("json")} download={`${layer.id}.geojson`}>
        {rich("results.geojson")}
      </a>
    </Popover>
  );
}

interface ResultsProps {
  search: Search;
  /** False while the list is out of sight, when nothing is fetched for it. */
  isVisible: boolean;
  /** True behind the detail view or a staff form. The list keeps its rows, and gets the focus back afterwards. */
  isCovered: boolean;
  total?: number;
}

export function Results({ search, isVisible, isCovered, total }: ResultsProps): VNode {
  const { layer, query } = search;
  const number = useSelector(page, (state) => state.page);
  const isTable = useSelector(page, (state) => state.table);
  const selection = useSelector(page, (state) =>
    state.selection?.layer === layer.id ? state.selection : undefined,
  );
  const sortby = useSelector(page, (state) => orderOf(search, state.sortby));
  const paging = { sortby, limit: PAGE_SIZE, offset: (number - 1) * PAGE_SIZE || undefined };
  const url = isVisible && query !== undefined ? layerUrl(layer, "/items", query, paging) : undefined;
  const { body, error, isStale } = useJson<Items>(url, layer.version);

  // A feature that was picked on the map joins the top of the list if it is on another page.
  const isListed = body?.features.some((item) => isSelected(selection, layer, item)) ?? true;
  const picked = useSelected(isListed || isCovered ? undefined : selection).body;
  const items = [...(picked ? [picked] : []), ...(body?.features ?? [])];

  const scroller = useRef<HTMLDivElement>(null);
  useEffect(() => {
    // On a phone it is the whole pane that scrolls.
    for (const box of [scroller.current, scroller.current?.closest(".pane")]) box?.scrollTo({ top: 0 });
  }, [url]);
  useLayoutEffect(() => {
    const row = scroller.current?.querySelector("[aria-current]");
    row?.scrollIntoView({ block: "nearest" });
    if (!isCovered && document.activeElement === document.body) row?.querySelector("button")?.focus();
  }, [isCovered]);
  useEffect(() => {
    scroller.current?.querySelector("[aria-current]")?.scrollIntoView({ block: "nearest" });
  }, [selection, picked]);
  const lastPage = body && !isStale ? Math.max(1, Math.ceil(body.numberMatched / PAGE_SIZE)) : number;
  useEffect(() => {
    if (number > lastPage) amend({ page: lastPage });
  }, [number, lastPage]);

  function content(): VNode {
    if (error) return <Failure error={error} />;
    if (!body) return <Skeleton rows={6} />;
    if (total === 0) return <Notice icon="pin" title={t("results.emptyLayer")} />;
    if (body.numberMatched === 0) return <NoMatch search={search} />;
    return isTable ? (
      <Table layer={layer} items={items} sortby={sortby} />
    ) : (
      <Cards layer={layer} items={items} />
    );
  }

  return (
    <div class="listing" hidden={isCovered}>
      <div class="listing-tools">
        <SortMenu search={search} sortby={sortby} />
        <div class="segmented">
          <IconButton
            icon="list"
            label={t("results.cards")}
            pressed={!isTable}
            onClick={() => navigate({ table: false })}
          />
          <IconButton
            icon="table"
            label={t("results.table")}
            pressed={isTable}
            onClick={() => navigate({ table: true })}
          />
        </div>
        <Downloads search={search} sortby={sortby} />
      </div>
      <div class="listing-rows" ref={scroller} aria-busy={isStale && !error}>
        {content()}
      </div>
      {body && !error && body.numberMatched > PAGE_SIZE && (
        <nav aria-label={t("results.pages")}>
          <Pager
            page={number}
            pageSize={PAGE_SIZE}
            total={body.numberMatched}
            labels={[t("results.previous"), t("results.next")]}
            onPage={(chosen) => navigate({ page: chosen })}
          />
        </nav>
      )}
    </div>
  );
}
