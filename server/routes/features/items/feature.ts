// Reads one feature by its id.

import { fitsBigint } from "../../../../core/filter/literals.js";
import { quote } from "../../../../core/text/quoting.js";
import type { Layer } from "../../../catalogue/layers/layer.js";
import type { Session } from "../../../database/database.js";
import { identifier, joinSql, type Sql, sql } from "../../../database/sql.js";
import { HttpProblem } from "../../../http/problem.js";
import { etagOf } from "../../../http/respond.js";
import { CRS84 } from "../../../query/sql/crs.js";
import { tableSql } from "../../../query/sql/layer-sql.js";
import type { Row } from "./columns.js";
import { featureJsonSql } from "./geojson.js";
import { photoHashSql } from "./members.js";
import type { FieldSelection } from "./selection.js";

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export interface StoredFeature {
  /** A GeoJSON Feature without links. It stays text, as parsing it would round bigint and numeric values. */
  json: string;
  /** Changes with this feature alone. */
  etag: string;
  photoHash?: string | null;
}

/** Picks the row with an id from a URL. An id that the key's type cannot hold picks none, and is no error. */
export function hasIdSql({ key }: Layer, id: string): Sql {
  if (!key || id.includes("\0")) return sql`false`;
  const column = identifier(key.column);
  if (key.integer) return fitsBigint(id) ? sql`${column} = ${id}::bigint` : sql`false`;
  if (key.sqlType === "uuid") return UUID.test(id) ? sql`${column} = ${id}::uuid` : sql`false`;
  if (key.sqlType.startsWith("numeric") && fitsBigint(id)) return sql`${column} = ${id}::numeric`;
  return sql`${column}::text = ${id}`;
}

/** Reads `columns`, and then the hash of the feature's photo, or null. */
export async function readFeatureRow(
  session: Session,
  layer: Layer,
  id: string,
  columns: Sql[],
  signal?: AbortSignal,
): Promise<Row | undefined> {
  const values = joinSql([...columns, photoHashSql(layer) ?? sql`null`]);
  const statement = sql`select ${values} from ${tableSql(layer)} where ${hasIdSql(layer, id)} limit 1`;
  return (await session.query<Row>(statement, { arrays: true, signal }))[0];
}

/** By default the whole feature in CRS84, whose ETag is the one that a plain GET gives. */
export async function readFeature(
  session: Session,
  layer: Layer,
  id: string,
  selection: FieldSelection = { layer, fields: layer.fields, crs: CRS84, skipGeometry: false },
  signal?: AbortSignal,
): Promise<StoredFeature | undefined> {
  const [json, photoHash] =
    (await readFeatureRow(session, layer, id, [featureJsonSql(selection)], signal)) ?? [];
  return json ? { json, etag: etagOf(json), photoHash } : undefined;
}

export function noSuchFeature(layer: Layer, id: string): HttpProblem {
  const reason = layer.key ? `has no feature ${quote(id)}` : "has no key, so its features have no ids";
  return new HttpProblem(404, `The layer "${layer.id}" ${reason}.`);
}
