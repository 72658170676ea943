// Reads the imported layers from the catalogue.
import type { Database } from "../../database/database.js";
import { sql } from "../../database/sql.js";
import { type Column, columnsSql } from "../layers/columns.js";
import { geometryKindOf, type TableFacts } from "../layers/describe.js";

export const DATA_SCHEMA = "mapsift_data";

interface LayerRow {
  id: string;
  title: string | null;
  description: string | null;
  attribution: string | null;
  key_column: string;
  geometry_column: string;
  field_details: TableFacts["fieldDetails"];
  geometry_types: string[];
  west: number | null;
  south: number;
  east: number;
  north: number;
  feature_count: string;
  version: string;
  revision: string;
  relfilenode: number;
  columns: Column[];
}

/** A layer whose table was dropped by plain SQL, or may not be read by this role, is left out. */
export async function readImported(database: Database): Promise<TableFacts[]> {
  const rows = await database.query<LayerRow>(sql`
    select layers.*, c.relfilenode, ${columnsSql(sql`c.oid`)} as columns
    from mapsift_meta.layers
    join pg_class c on c.relname = layers.id and c.relnamespace = to_regnamespace(${DATA_SCHEMA})
    order by layers.id collate "C"`);
  return rows
    .filter((row) => row.columns.some((column) => column.name === row.geometry_column))
    .map((row) => ({
      id: row.id,
      origin: "imported",
      schema: DATA_SCHEMA,
      table: row.id,
      title: row.title ?? undefined,
      description: row.description ?? undefined,
      attribution: row.attribution ?? undefined,
      columns: row.columns,
      fieldDetails: row.field_details,
      keyColumn: row.key_column,
      geometry: {
        column: row.geometry_column,
        srid: 4326,
        geography: false,
        kind: geometryKindOf(row.geometry_types),
      },
      extent: row.west === null ? undefined : [row.west, row.south, row.east, row.north],
      count: Number(row.feature_count),
      stamp: row.version,
      history: { file: row.relfilenode, revision: Number(row.revision) },
      writable: database.writable,
    }));
}
