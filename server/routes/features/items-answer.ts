// Answers /items and /items/{featureId} in each of their formats.
import { buffer } from "node:stream/consumers";
import { refuseOtherParameters } from "../../../core/filter/single-parameters.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import { abandonSignal, answerIfFresh, etagOf, sendBody, sendStream } from "../../http/respond.js";
import { featurePage } from "./html/feature-page.js";
import { itemsPage } from "./html/items-page.js";
import { sendPage } from "./html/page.js";
import { countMatches } from "./items/count.js";
import { csvChunks, csvEncoding } from "./items/csv.js";
import { openExport } from "./items/export.js";
import { noSuchFeature, readFeature, readFeatureValues } from "./items/feature.js";
import { featureCollection, featureCollectionChunks, withMembers } from "./items/geojson.js";
import { idOfSlug, photoLinks } from "./items/members.js";
import {
  DEFAULT_PAGE_SIZE,
  encodeCursor,
  type Page,
  type Position,
  parseLimit,
  parsePosition,
} from "./items/paging.js";
import { type ItemsQuery, readPage } from "./items/read.js";
import { parseProjection, parseSelection, type Selection } from "./items/selection.js";
import { chooseFormat, type Exchange } from "./ogc/exchange.js";
import { collectionUrl, featureUrl, type Link, MEDIA, selfLinks, withQuery } from "./ogc/links.js";

/** Part of each ETag. Raise it when unchanged rows come to be written differently. */
const ITEMS_FORMAT = "1";
const CSV_TYPE = `${MEDIA.csv}; charset=utf-8; header=present`;
/** By default nginx fails a response whose headers pass 4 KiB. */
const MAX_LINK_HEADER_LENGTH = 3_000;

function itemsUrl({ base }: Exchange, layer: Layer): string {
  return `${collectionUrl(base, layer)}/items`;
}

function nextUrlOf(exchange: Exchange, selection: Selection, next: Position | undefined): string | undefined {
  if (!next) return undefined;
  const changes = { offset: undefined, cursor: encodeCursor(selection, next) };
  return withQuery(itemsUrl(exchange, selection.layer), exchange.query, changes);
}

function collectionLink({ base }: Exchange, layer: Layer): Link {
  return { rel: "collection", type: MEDIA.json, title: layer.title, href: collectionUrl(base, layer) };
}

function itemsLinks(exchange: Exchange, layer: Layer, nextUrl?: string): Link[] {
  const links = [
    ...selfLinks(itemsUrl(exchange, layer), MEDIA.geojson, exchange.query),
    collectionLink(exchange, layer),
  ];
  return nextUrl
    ? [...links, { rel: "next", type: MEDIA.geojson, title: "Next page", href: nextUrl }]
    : links;
}

async function countedPage(
  exchange: Exchange,
  reading: ItemsQuery,
  start: Position,
  limit: number,
): Promise<Page> {
  const batch = await readPage(reading, start, limit);
  const holdsAll = limit > 0 && start.passed === 0 && !batch.next;
  const numberMatched = holdsAll ? batch.rows.length : await countMatches(exchange.context, reading);
  return {
    ...batch,
    start,
    limit,
    numberMatched,
    nextUrl: nextUrlOf(exchange, reading.selection, batch.next),
  };
}

async function sendGeoJson(
  exchange: Exchange,
  reading: ItemsQuery,
  start: Position,
  limit: number,
): Promise<void> {
  const { request, response } = exchange;
  const { selection } = reading;
  if (limit === Infinity) {
    const skipped = start.passed > 0 ? await countMatches(exchange.context, reading) : undefined;
    const chunks = featureCollectionChunks(await openExport(reading, start), (numberReturned) => ({
      numberMatched: skipped ?? numberReturned,
      numberReturned,
      links: itemsLinks(exchange, selection.layer),
    }));
    response.attachment(`${selection.layer.id}.geojson`);
    return sendStream(request, response, MEDIA.geojson, chunks);
  }
  const { rows, numberMatched, nextUrl } = await countedPage(exchange, reading, start, limit);
  const links = itemsLinks(exchange, selection.layer, nextUrl);
  const body = featureCollection(rows, { numberMatched, numberReturned: rows.length, links });
  return sendBody(request, response, MEDIA.geojson, body);
}

async function sendCsv(
  exchange: Exchange,
  reading: ItemsQuery,
  start: Position,
  limit: number,
): Promise<void> {
  const { request, response } = exchange;
  const { selection } = reading;
  response.attachment(`${selection.layer.id}.csv`);
  if (limit === Infinity) {
    return sendStream(request, response, CSV_TYPE, csvChunks(selection, await openExport(reading, start)));
  }
  const { rows, next } = await readPage(reading, start, limit);
  const nextUrl = nextUrlOf(exchange, selection, next);
  if (nextUrl && nextUrl.length <= MAX_LINK_HEADER_LENGTH) response.links({ next: nextUrl });
  return sendBody(request, response, CSV_TYPE, await buffer(csvChunks(selection, [rows])));
}

export async function answerItems(exchange: Exchange, layer: Layer): Promise<void> {
  const { context, request, response, query } = exchange;
  const askedLimit = parseLimit(query);
  const format = chooseFormat(exchange, askedLimit === Infinity ? ["json", "csv"] : ["json", "html", "csv"]);
  const selection = parseSelection(layer, query);
  const start = parsePosition(selection, query);
  const limit = askedLimit ?? (format === "csv" ? Infinity : DEFAULT_PAGE_SIZE);
  response.setHeader("Content-Crs", `<${selection.crs.uri}>`);
  // Only an imported layer's version changes with the very write, and can vouch for the body.
  if (layer.origin === "imported" && format !== "html") {
    const etag = etagOf(ITEMS_FORMAT, layer.version, exchange.base, format, query.toString());
    if (answerIfFresh(request, response, etag)) return;
  }

  const session = await context.database();
  const encodings = { json: "feature", html: "geojson", csv: csvEncoding(selection) } as const;
  const reading: ItemsQuery = {
    session,
    selection,
    encoding: encodings[format],
    signal: abandonSignal(response),
  };
  if (format === "json") return sendGeoJson(exchange, reading, start, limit);
  if (format === "csv") return sendCsv(exchange, reading, start, limit);
  const page = await countedPage(exchange, reading, start, limit);
  return sendPage(exchange, await itemsPage(exchange, reading, page));
}

export async function answerFeature(exchange: Exchange, layer: Layer, idOrSlug: string): Promise<void> {
  const id = idOfSlug(layer, idOrSlug);
  const { context, request, response, query, base } = exchange;
  const format = chooseFormat(exchange, ["json", "html"]);
  refuseOtherParameters(query, ["f", "crs", "properties", "skipGeometry"]);
  const projection = parseProjection(layer, query);
  const signal = abandonSignal(response);
  const database = await context.database();
  response.setHeader("Content-Crs", `<${projection.crs.uri}>`);
  if (format === "html") {
    const row = await readFeatureValues(database, projection, id, signal);
    if (!row) throw noSuchFeature(layer, id);
    return sendPage(exchange, featurePage(exchange, projection, id, row));
  }

  const feature = await readFeature(database, layer, id, projection, signal);
  if (!feature) throw noSuchFeature(layer, id);
  if (answerIfFresh(request, response, feature.etag)) return;
  const links = [
    ...selfLinks(featureUrl(base, layer, id), MEDIA.geojson, query),
    collectionLink(exchange, layer),
    ...photoLinks(base, layer, id, feature.json),
  ];
  return sendBody(request, response, MEDIA.geojson, withMembers(feature.json, { links }));
}
