// PROJ's database, with its values in degrees and metres.
import sqlite from "node-sqlite3-wasm";

// biome-ignore lint/suspicious/noExplicitAny: each column has its own type, which only SQLite knows
export type Row = Record<string, any>;
export type Cell = string | number | undefined;

/** EPSG's unit for degrees written as D.MMSSsss. */
const SEXAGESIMAL = 9110;

/** How the tables name a row: EPSG's codes stand alone. */
export function keyOf(row: Row, prefix = ""): string {
  const [authority, code] = [row[`${prefix}auth_name`], row[`${prefix}code`]];
  return authority === "EPSG" ? String(code) : `${authority}:${code}`;
}

function fromSexagesimal(value: number): number {
  const [degrees, digits] = Math.abs(value).toFixed(12).split(".");
  const seconds = Number(`${digits.slice(2, 4)}.${digits.slice(4)}`);
  return Math.sign(value) * (Number(degrees) + Number(digits.slice(0, 2)) / 60 + seconds / 3600);
}

export class ProjDatabase {
  private readonly database: sqlite.Database;
  private readonly units: Map<string, Row>;

  constructor(path: string) {
    this.database = new sqlite.Database(path, { readOnly: true });
    this.units = new Map(this.all("unit_of_measure").map((unit) => [keyOf(unit), unit]));
  }

  query(text: string, ...values: (string | number)[]): Row[] {
    return this.database.all(text, values) as Row[];
  }

  /** The rows of EPSG and Esri, current ones first. */
  all(table: string, condition = "1"): Row[] {
    return this.query(
      `SELECT * FROM ${table} WHERE auth_name IN ('EPSG', 'ESRI') AND ${condition} ORDER BY deprecated, auth_name, code`,
    );
  }

  /** A value in degrees, metres or as a plain factor. `prefix` starts the names of its unit's columns. */
  measure(value: number, row: Row, prefix: string): number {
    const unit = this.units.get(keyOf(row, prefix)) as Row;
    if (unit.code === SEXAGESIMAL) return fromSexagesimal(value);
    return unit.type === "angle"
      ? (value * (unit.conv_factor ?? Math.PI / 180) * 180) / Math.PI
      : value * unit.conv_factor;
  }

  /** West, south, east and north of where a row may be used. */
  area(table: string, row: Row): string {
    const [extent] = this.query(
      `SELECT west_lon, south_lat, east_lon, north_lat FROM usage
       JOIN extent ON extent.auth_name = extent_auth_name AND extent.code = extent_code
       WHERE object_table_name = ? AND object_auth_name = ? AND object_code = ? AND west_lon IS NOT NULL`,
      table,
      row.auth_name,
      row.code,
    );
    return Object.values(extent ?? [-180, -90, 180, 90])
      .map((degrees) => Number(degrees.toFixed(2)))
      .join();
  }

  close(): void {
    this.database.close();
  }
}
