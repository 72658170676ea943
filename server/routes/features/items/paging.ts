// Where a page starts and how long it is: `limit`, `offset`, and the `cursor` of a `next` link.
import { createHash } from "node:crypto";
import { z } from "zod";
import { ParameterError } from "../../../../core/errors.js";
import { singleValue } from "../../../../core/filter/single-parameters.js";
import { quote } from "../../../../core/text/quoting.js";
import type { Row } from "./columns.js";
import { type KeyValues, orderKeys } from "./order.js";
import type { Selection } from "./selection.js";

export const DEFAULT_PAGE_SIZE = 100;
export const MAX_PAGE_SIZE = 10_000;

const CURSOR_FORMAT = 1;
/** Proxies refuse long URLs, so a cursor whose row has very long sort values counts rows instead. */
const MAX_CURSOR_LENGTH = 2_000;

export interface PagePosition {
  /** How many rows come before the page. Without `after`, this is the offset. */
  skipped: number;
  /** The order keys of the last row that was given. */
  after?: KeyValues;
  /** In a layer with no key: how many copies of that row were given. */
  duplicates: number;
}

export interface Page {
  rows: Row[];
  start: PagePosition;
  limit: number;
  numberMatched: number;
  nextUrl?: string;
}

const cursorSchema = z.tuple([
  z.literal(CURSOR_FORMAT),
  z.string(),
  z.int().min(0),
  z.int().min(0),
  z.array(z.string().nullable()).nullable(),
]);

function orderDigest(selection: Selection): string {
  const order = JSON.stringify(orderKeys(selection));
  return createHash("sha1").update(order).digest("base64url").slice(0, 6);
}

export function encodeCursor(selection: Selection, { skipped, duplicates, after }: PagePosition): string {
  const parts = [CURSOR_FORMAT, orderDigest(selection), skipped, duplicates, after ?? null];
  const cursor = Buffer.from(JSON.stringify(parts)).toString("base64url");
  return cursor.length <= MAX_CURSOR_LENGTH ? cursor : encodeCursor(selection, { skipped, duplicates: 0 });
}

export function badCursor(): ParameterError {
  const detail = "it is damaged, or is from another sort order or version. Start again from the first page.";
  return new ParameterError("cursor", detail);
}

function decodeCursor(selection: Selection, cursor: string): PagePosition {
  let parts: z.infer<typeof cursorSchema>;
  try {
    parts = cursorSchema.parse(JSON.parse(Buffer.from(cursor, "base64url").toString()));
  } catch {
    throw badCursor();
  }
  const [, digest, skipped, duplicates, after] = parts;
  if (digest !== orderDigest(selection)) throw badCursor();
  if (after && after.length !== orderKeys(selection).length) throw badCursor();
  return { skipped, duplicates, after: after ?? undefined };
}

function parseCount(parameter: string, text: string): number {
  if (!/^\d+$/.test(text))
    throw new ParameterError(parameter, `${quote(text)} is not a whole number from 0 up.`);
  return Math.min(Number(text), Number.MAX_SAFE_INTEGER);
}

export function parsePosition(selection: Selection, query: URLSearchParams): PagePosition {
  const cursor = singleValue(query, "cursor");
  const offset = singleValue(query, "offset");
  if (cursor && offset)
    throw new ParameterError("offset", "leave it out when following a link with a cursor.");
  return cursor
    ? decodeCursor(selection, cursor)
    : { skipped: parseCount("offset", offset ?? "0"), duplicates: 0 };
}

/** As OGC API Features asks, a limit above the maximum is lowered and not refused. `all` is Infinity. */
export function parseLimit(query: URLSearchParams): number | undefined {
  const text = singleValue(query, "limit");
  if (text === undefined) return undefined;
  return text === "all" ? Infinity : Math.min(parseCount("limit", text), MAX_PAGE_SIZE);
}
