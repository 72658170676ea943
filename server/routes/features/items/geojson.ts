// GeoJSON text. The database writes each whole feature, which is cheaper than building it from columns here.

import type { Layer } from "../../../catalogue/layers/layer.js";
import { identifier, joinSql, type Sql, sql } from "../../../database/sql.js";
import { fieldSql } from "../../../query/sql/type-sql.js";
import { distanceTextSql, geometryTextSql, type Row } from "./columns.js";
import { editingMembersSql } from "./members.js";
import type { FieldSelection } from "./selection.js";

/** PostgreSQL's limit for one function. */
const MAX_ARGUMENTS = 100;
const COMMA = 0x2c;
const NEWLINE = 0x0a;

/** A string among the parts is JSON text, and is bound as it is. */
function concatSql(parts: readonly (Sql | string)[]): Sql {
  if (parts.length > MAX_ARGUMENTS) {
    return sql`${concatSql(parts.slice(0, MAX_ARGUMENTS))} || ${concatSql(parts.slice(MAX_ARGUMENTS))}`;
  }
  return sql`concat(${joinSql(parts.map((part) => (typeof part === "string" ? sql`${part}::text` : part)))})`;
}

/** An id above 2^53 is written as a string, because a browser would round it and ask for the wrong feature. */
function idJsonSql(key: NonNullable<Layer["key"]>): Sql {
  const column = identifier(key.column);
  const asString = sql`to_json(${column}::text)::text`;
  if (!key.integer) return asString;
  const safe = sql`${Number.MAX_SAFE_INTEGER}::bigint`;
  return sql`case when ${column} between -${safe} and ${safe} then ${column}::text else ${asString} end`;
}

export function featureJsonSql(selection: FieldSelection): Sql {
  const { layer, fields, near } = selection;
  const orNull = (json: Sql): Sql => sql`coalesce(${json} collate "C", 'null')`;
  const geometry = geometryTextSql(selection, "geojson");
  return concatSql([
    '{"type":"Feature"',
    ...(layer.key ? [sql`',"id":' || ${idJsonSql(layer.key)} collate "C"`] : []),
    ...editingMembersSql(layer, fields),
    ...(near ? [sql`',"distance":' || ${distanceTextSql(layer, near)}`] : []),
    ',"geometry":',
    // PostGIS prints a coordinate that is not a number as a word, which would spoil the whole page.
    orNull(sql`replace(replace(${geometry}, 'NaN', 'null'), 'Infinity', '1e999')`),
    ',"properties":{',
    ...fields.flatMap((field, index) => [
      `${index === 0 ? "" : ","}${JSON.stringify(field.name)}:`,
      orNull(fieldSql(field, "json")),
    ]),
    "}}",
  ]);
}

/** Adds members at the end of a JSON object's text. */
export function withMembers(json: string, members: object): string {
  return `${json.slice(0, -1)},${JSON.stringify(members).slice(1)}`;
}

const OPENING = '{"type":"FeatureCollection","features":[';

function closing(members: object): string {
  return `\n],${JSON.stringify(members).slice(1)}\n`;
}

/**
 * Rows in the `feature` encoding, one to a line, between two texts. They are written straight into the bytes,
 * since a string of them all takes longer to allocate than to fill.
 */
function featureLines(before: string, rows: readonly Row[], after: string): Buffer {
  let length = Buffer.byteLength(before + after);
  for (const row of rows) length += Buffer.byteLength(row[0] ?? "") + 2;
  const bytes = Buffer.allocUnsafe(length);
  let offset = bytes.write(before);
  rows.forEach((row, index) => {
    if (index > 0) bytes[offset++] = COMMA;
    bytes[offset++] = NEWLINE;
    offset += bytes.write(row[0] ?? "", offset);
  });
  return bytes.subarray(0, offset + bytes.write(after, offset));
}

export function featureCollection(rows: readonly Row[], members: object): Buffer {
  return featureLines(OPENING, rows, closing(members));
}

export async function* featureCollectionChunks(
  batches: AsyncIterable<Row[]>,
  membersFor: (numberReturned: number) => object,
): AsyncGenerator<string | Buffer> {
  let numberReturned = 0;
  yield OPENING;
  for await (const rows of batches) {
    if (rows.length > 0) yield featureLines(numberReturned > 0 ? "," : "", rows, "");
    numberReturned += rows.length;
  }
  yield closing(membersFor(numberReturned));
}
