// The matching features, a page at a time.
import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import { type Items, layerUrl } from "../data/api.js";
import type { Search } from "../filters/search.js";
import { amend, navigate, page } from "../state/page.js";
import { usePart } from "../state/store.js";
import { useAnswer } from "../state/use-answer.js";
import { formatCount } from "../ui/format.js";
import { IconButton } from "../ui/icon.js";
import { Failure, Notice, Skeleton } from "../ui/notice.js";
import { Popover } from "../ui/popover.js";
import { isSelected, useSelected } from "./feature.js";
import { NoMatch } from "./no-match.js";
import { Cards, Table } from "./rows.js";
import { orderOf, SortMenu } from "./sorting.js";

const PAGE_SIZE = 25;

function Downloads({ search: { layer, query }, sortby }: { search: Search; sortby?: string }): VNode {
  return (
    <Popover icon="download" label="Download" class="downloads">
      <a
        href={layerUrl(layer, "/items", query, { sortby, f: "csv", limit: "all" })}
        download={`${layer.id}.csv`}
      >
        CSV <small>for spreadsheets</small>
      </a>
      <a
        href={layerUrl(layer, "/items", query, { sortby, f: "json", limit: "all" })}
        download={`${layer.id}.geojson`}
      >
        GeoJSON <small>for maps</small>
      </a>
    </Popover>
  );
}

function Pager({ number, matched }: { number: number; matched: number }): VNode {
  const [first, last] = [(number - 1) * PAGE_SIZE + 1, Math.min(number * PAGE_SIZE, matched)];
  return (
    <nav class="pager" aria-label="Pages">
      <IconButton
        icon="left"
        label="Previous page"
        inactive={number === 1}
        onClick={() => navigate({ page: number - 1 })}
      />
      <span aria-live="polite">
        {formatCount(first)}–{formatCount(last)}
      </span>
      <IconButton
        icon="right"
        label="Next page"
        inactive={last >= matched}
        onClick={() => navigate({ page: number + 1 })}
      />
    </nav>
  );
}

interface ResultsProps {
  search: Search;
  /** False while the list is out of sight, when nothing is fetched for it. */
  isWanted: boolean;
  /** Something else has its place for now. It keeps its rows, and gets the focus back afterwards. */
  isCovered: boolean;
  total?: number;
}

export function Results({ search, isWanted, isCovered, total }: ResultsProps): VNode {
  const { layer, query } = search;
  const number = usePart(page, (state) => state.page);
  const isTable = usePart(page, (state) => state.table);
  const selection = usePart(page, (state) =>
    state.selection?.layer === layer.id ? state.selection : undefined,
  );
  const sortby = orderOf(
    search,
    usePart(page, (state) => state.sortby),
  );
  const paging = { sortby, limit: PAGE_SIZE, offset: (number - 1) * PAGE_SIZE || undefined };
  const url = isWanted && query !== undefined ? layerUrl(layer, "/items", query, paging) : undefined;
  const { body, error, isStale } = useAnswer<Items>(url, layer.version);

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
    if (total === 0) return <Notice icon="pin" title="This layer is empty" />;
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
            label="Cards"
            pressed={!isTable}
            onClick={() => navigate({ table: false })}
          />
          <IconButton
            icon="table"
            label="Table"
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
        <Pager number={number} matched={body.numberMatched} />
      )}
    </div>
  );
}
