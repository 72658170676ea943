import { FIELD_PREFIX, ITEMS_PARAMETERS } from "../../../../core/filter/parameter-names.js";
import { counted } from "../../../../core/text/counts.js";
import { type Markup, markup } from "../../../../core/text/markup.js";
import type { Field } from "../../../catalogue/layers/layer.js";
import { DISTANCE_AT, FIELDS_AT, GEOMETRY_AT, type Row } from "../items/columns.js";
import type { Page } from "../items/paging.js";
import type { ItemsQuery } from "../items/read.js";
import type { Selection, Sort } from "../items/selection.js";
import type { Exchange } from "../ogc/exchange.js";
import { collectionUrl, featureUrl, MEDIA, mapUrl, withQuery } from "../ogc/links.js";
import { filterForm, readSuggestions } from "./filter-form.js";
import { type HtmlPage, headings, layerTrail, table } from "./page.js";
import { geometryMarkup, isNumeric, labelOf, valueMarkup } from "./values.js";

/** This page's URL with some parameters changed. Unless they say otherwise, it starts again from the top. */
type Relink = (changes: Record<string, string | undefined>) => string;

function sortName({ name }: Field): string {
  return name === "distance" || /^([-+ ]|properties\.)/.test(name) ? FIELD_PREFIX + name : name;
}

function sortHeading(
  relink: Relink,
  label: string,
  name: string,
  current: Sort | undefined,
  isNumber: boolean,
): Markup {
  const href = relink({ sortby: current && !current.descending ? `-${name}` : name });
  const state = current && markup` aria-sort="${current.descending ? "descending" : "ascending"}"`;
  return markup`<th scope="col"${isNumber && markup` class="number"`}${state}><a href="${href}" rel="nofollow">${label}</a></th>`;
}

function headingsOf({ layer, fields, sorts, near, skipGeometry }: Selection, relink: Relink): Markup[] {
  const sortBy = (by: Sort["by"]): Sort | undefined => (sorts[0]?.by === by ? sorts[0] : undefined);
  return [
    ...(layer.key ? headings("Id") : []),
    ...(near ? [sortHeading(relink, "Distance (m)", "distance", sortBy(near), true)] : []),
    ...fields.map((field) =>
      sortHeading(relink, labelOf(field), sortName(field), sortBy(field), isNumeric(field)),
    ),
    ...(skipGeometry ? [] : headings("Geometry")),
  ];
}

function cellsOf(base: string, { layer, fields, near, skipGeometry }: Selection, row: Row): Markup {
  const id = row[row.length - 1] ?? "";
  const values = fields.map(
    (field, index) =>
      markup`<td${isNumeric(field) && markup` class="number"`}>${valueMarkup(field, row[FIELDS_AT + index])}</td>`,
  );
  return markup`${[
    layer.key && markup`<th scope="row"><a href="${featureUrl(base, layer, id)}?f=html">${id}</a></th>`,
    near && markup`<td class="number">${row[DISTANCE_AT]}</td>`,
    values,
    !skipGeometry && markup`<td>${geometryMarkup(row[GEOMETRY_AT])}</td>`,
  ]}`;
}

function pager({ start, limit, nextUrl }: Page, relink: Relink): Markup {
  if (start.passed === 0 && !nextUrl) return markup``;
  const before = start.passed - limit;
  const previousUrl = relink({ offset: before > 0 ? String(before) : undefined });
  return markup`<nav class="pager" aria-label="Pages">
${start.passed > 0 && markup`<a href="${relink({})}">First</a> <a rel="prev" href="${previousUrl}">Previous</a>`}
${nextUrl && markup`<a rel="next" href="${nextUrl}">Next</a>`}
</nav>`;
}

function summary({ start, rows, numberMatched }: Page): string {
  const total = counted(numberMatched, "feature");
  if (numberMatched === 0) return "No features match.";
  if (rows.length === numberMatched || rows.length === 0) return total;
  const [first, last] = [start.passed + 1, start.passed + rows.length].map((n) => n.toLocaleString("en"));
  return `${first}–${last} of ${total}`;
}

export async function itemsPage(exchange: Exchange, reading: ItemsQuery, page: Page): Promise<HtmlPage> {
  const { base, query } = exchange;
  const { selection } = reading;
  const { layer } = selection;
  const url = `${collectionUrl(base, layer)}/items`;
  const relink: Relink = (changes) =>
    withQuery(url, query, { cursor: undefined, offset: undefined, ...changes });
  const filter = [...query].filter(([name]) => !ITEMS_PARAMETERS.includes(name));
  const mapHref = mapUrl(base, layer, filter);
  const rows = page.rows.map((row) => cellsOf(base, selection, row));
  return {
    title: layer.title,
    trail: layerTrail(base, layer),
    json: { href: withQuery(url, query, { f: "json" }), type: MEDIA.geojson },
    mapHref,
    body: markup`<div class="columns">
<section id="results" aria-label="Results">
<p class="summary"><strong>${summary(page)}</strong>
<a class="to-filters" href="#filters">Filter</a>
<a href="${mapHref}">Show on the map</a>
<a href="${relink({ f: "csv", limit: undefined })}" rel="nofollow">Download CSV</a>
<a href="${relink({ f: "json", limit: "all" })}" rel="nofollow">Download GeoJSON</a></p>
${rows.length > 0 && table("Features", headingsOf(selection, relink), rows)}
${pager(page, relink)}
${layer.attribution && markup`<p class="note">${layer.attribution}</p>`}
</section>
<aside id="filters" aria-label="Filters">${filterForm(exchange, layer, await readSuggestions(reading))}</aside>
</div>`,
  };
}
