import { existsSync } from "node:fs";
import { copyFile } from "node:fs/promises";
import { setImmediate } from "node:timers/promises";
import type { Geometry } from "geojson";
import sqlite, { type Database, type SQLiteValue, type Statement } from "node-sqlite3-wasm";
import type { ImportType } from "../../../core/api/imports.js";
import { GeometryError } from "../../../core/geo/validate.js";
import { parseWkb } from "../../../core/geo/wkb.js";
import { printable, quote } from "../../../core/text/quoting.js";
import { temporaryCopy } from "../files/byte-source.js";
import { MAX_COLUMNS, MAX_ROW_BYTES, rowTooLarge, tooManyColumns } from "../table/limits.js";
import { ImportError } from "../table/options.js";
import {
  type Cell,
  REPAIR,
  type ReadContext,
  type Row,
  readGeometryInto,
  type Table,
} from "../table/table.js";
import type { InputFile, TableChoice } from "./registry.js";

const BATCH_BYTES = 128 * 1024;
/** The envelope's size, by bits 1 to 3 of a geometry's flags. */
const ENVELOPE_BYTES = [0, 32, 48, 48, 64];
const DECLARED_TYPES: [RegExp, ImportType][] = [
  [/^BOOL/, "boolean"],
  [/INT/, "integer"],
  [/^(?:REAL|DOUBLE|FLOAT)/, "decimal"],
  [/^(?:DATETIME|TIMESTAMP)/, "timestamp"],
  [/^DATE/, "date"],
  [/TEXT|CHAR/, "text"],
];
const CATALOGUE = ["gpkg_geometry_columns", "gpkg_spatial_ref_sys"];

interface FeatureTable {
  name: string;
  geometryColumn: string;
  organization: string | null;
  code: number | null;
  definition: string | null;
}

interface SqliteColumn {
  name: string;
  type: string;
  pk: number;
}

function toImportError(error: unknown): unknown {
  if (!(error instanceof sqlite.SQLite3Error)) return error;
  return new ImportError(`The GeoPackage cannot be read (${printable(error.message)}). Export it again.`);
}

function explained<Result>(call: () => Result): Result {
  try {
    return call();
  } catch (error) {
    throw toImportError(error);
  }
}

function select<Result>(database: Database, statement: string, values?: string): Result[] {
  return explained(() => database.all(statement, values) as Result[]);
}

function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** WKB after a header of "GP", a version, flags, the CRS's id and an envelope. */
function parseBlob(blob: SQLiteValue): Geometry | undefined {
  if (blob === null) return undefined;
  const isGeometry = blob instanceof Uint8Array && blob[0] === 0x47 && blob[1] === 0x50;
  const envelopeBytes = isGeometry ? ENVELOPE_BYTES[(blob[3] >> 1) & 7] : undefined;
  if (!isGeometry || envelopeBytes === undefined) throw new GeometryError("It is no GeoPackage geometry.");
  return parseWkb(blob.subarray(8 + envelopeBytes), REPAIR);
}

function crsOf({ organization, code, definition }: FeatureTable): string | undefined {
  if (/^epsg$/i.test(String(organization)) && Number(code) > 0) return `EPSG:${code}`;
  const isDefined = typeof definition === "string" && !/^undefined$|"Undefined/i.test(definition);
  return isDefined ? definition : undefined;
}

function toCell(value: SQLiteValue, declared: ImportType | undefined): Cell {
  if (value instanceof Uint8Array) return Buffer.from(value).toString("hex");
  return declared === "boolean" && typeof value === "number" ? value !== 0 : value;
}

function openFeatureTable(database: Database, table: FeatureTable, context: ReadContext): Table {
  const columnsQuery = "select name, upper(type) as type, pk from pragma_table_info(?)";
  const all = select<SqliteColumn>(database, columnsQuery, table.name);
  const keys = all.filter(({ pk }) => pk > 0);
  const key = keys.length === 1 && keys[0].type.includes("INT") ? keys[0] : undefined;
  const others = all.filter(
    (column) => column !== key && column.name.toLowerCase() !== table.geometryColumn.toLowerCase(),
  );
  const columns = others.flatMap(({ name, type }) => {
    const declared = DECLARED_TYPES.find(([pattern]) => pattern.test(type))?.[1];
    if (!type.startsWith("BLOB")) return { name, isUntyped: false, declared };
    context.warn(`Left out ${quote(name)}, a binary field.`);
    return [];
  });
  if (columns.length > MAX_COLUMNS) throw tooManyColumns();

  const [from, geometry] = [quoteName(table.name), quoteName(table.geometryColumn)];
  const [{ size }] = select<{ size: number }>(
    database,
    `select max(length(${geometry})) as size from ${from}`,
  );
  if (size > MAX_ROW_BYTES) throw rowTooLarge("the largest geometry");
  const fields = columns.map(({ name }, index) => `, ${quoteName(name)} as c${index}`).join("");
  const query = `select ${key ? quoteName(key.name) : "null"} as id, ${geometry} as geometry${fields} from ${from}`;

  async function* rows(): AsyncGenerator<Row[]> {
    let statement: Statement | undefined;
    let [batch, bytes, line]: [Row[], number, number] = [[], 0, 0];
    try {
      statement = database.prepare(query);
      for (const record of statement.iterate() as Iterable<Record<string, SQLiteValue>>) {
        const cells = columns.map(({ declared }, index) => toCell(record[`c${index}`], declared));
        const row: Row = { line: ++line, cells, id: toCell(record.id, "integer") };
        readGeometryInto(row, () => parseBlob(record.geometry));
        batch.push(row);
        bytes += 100 + (record.geometry instanceof Uint8Array ? record.geometry.length : 0);
        if (bytes < BATCH_BYTES) continue;
        yield batch;
        [batch, bytes] = [[], 0];
        // SQLite is synchronous, so yield to the event loop here.
        await setImmediate();
      }
      yield batch;
    } catch (error) {
      throw toImportError(error);
    } finally {
      explained(() => statement?.finalize());
    }
  }
  return { name: table.name, unit: "feature", columns, crs: crsOf(table), rows };
}

export async function listTables({ source }: InputFile, context: ReadContext): Promise<TableChoice[]> {
  // Read a copy: SQLite writes a lock beside the file, and merges the write-ahead log of an open QGIS into it.
  const path = await temporaryCopy(source, context);
  if (source.path && existsSync(`${source.path}-wal`)) await copyFile(`${source.path}-wal`, `${path}-wal`);
  const database = new sqlite.Database(path, { fileMustExist: true });
  context.defer(() => database.close());
  select(database, "pragma locking_mode = exclusive");

  // A view can hold a query that never ends, so only tables are read.
  const stored = select<{ name: string }>(database, "select name from sqlite_master where type = 'table'");
  const isTable = (wanted: string): boolean =>
    stored.some(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  if (!CATALOGUE.every(isTable)) throw new ImportError(`${quote(source.name)} is no GeoPackage of features.`);
  const tables = select<FeatureTable>(
    database,
    `select coalesce(cast(table_name as text), '') as name, coalesce(cast(column_name as text), '') as geometryColumn,
       organization, organization_coordsys_id as code, definition
     from gpkg_geometry_columns left join gpkg_spatial_ref_sys using (srs_id)`,
  );
  return tables.flatMap((table) => {
    if (!isTable(table.name)) {
      context.warn(`Left out the view ${quote(table.name)}. To import it, export it as a table.`);
      return [];
    }
    const hasGeometry = select(database, `select 1 from ${quoteName(table.name)} limit 1`).length > 0;
    return { name: table.name, hasGeometry, open: async () => openFeatureTable(database, table, context) };
  });
}
