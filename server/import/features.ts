// The second pass over a file, which turns its rows into features.
import type { Geometry } from "geojson";
import { quote } from "../../core/text/quoting.js";
import { GeometryReader } from "./geometry/geometry-reader.js";
import { InvalidRows } from "./invalid-rows.js";
import type { FieldPlan } from "./plan.js";
import type { TableProfile } from "./profile.js";
import type { ReadContext, Row, Table } from "./table/table.js";
import type { Value } from "./values/read-cell.js";

export interface Feature {
  /** The file's own, where the plan keeps it. */
  id?: number;
  /** In the order of the plan's fields. */
  values: Value[];
  geometry?: Geometry;
}

export interface FeatureBatch {
  features: Feature[];
  rejected: Row[];
}

export class FeatureReader {
  readonly geometries: GeometryReader;
  readonly invalid: InvalidRows;
  validCount = 0;

  constructor(
    private readonly table: Table,
    profile: TableProfile,
    private readonly plan: FieldPlan,
    private readonly context: ReadContext,
  ) {
    this.geometries = new GeometryReader(profile.crs, context);
    this.invalid = new InvalidRows(table);
  }

  /** A type that the user named can make more rows invalid, so at its end this may throw as profiling does. */
  async *batches(): AsyncGenerator<FeatureBatch> {
    const { options } = this.context;
    for await (const rows of this.table.rows()) {
      options.signal?.throwIfAborted();
      const batch: FeatureBatch = { features: [], rejected: [] };
      for (const row of rows) this.addRow(row, batch);
      this.validCount += batch.features.length;
      yield batch;
    }
    this.invalid.check(this.validCount, options.skipInvalid);
  }

  private addRow(row: Row, batch: FeatureBatch): void {
    const values = row.problem ? [] : this.valuesOf(row);
    this.geometries.read(row);
    if (row.problem) {
      this.invalid.add(row);
      batch.rejected.push(row);
    } else {
      const id = this.plan.keepsIds && row.id !== undefined ? Number(row.id) : undefined;
      batch.features.push({ id, values, geometry: row.geometry });
    }
  }

  private valuesOf(row: Row): Value[] {
    const values: Value[] = [];
    for (const field of this.plan.fields) {
      const { source } = field;
      const cell = typeof source === "number" ? row.cells[source] : source === "id" ? row.id : heightOf(row);
      const value = field.read(cell);
      if (value === undefined)
        row.problem ??= `${quote(field.name)} holds ${quote(cell)}, which is no ${field.type}.`;
      values.push(value ?? null);
    }
    return values;
  }
}

function heightOf({ geometry }: Row): number | undefined {
  return geometry?.type === "Point" ? geometry.coordinates[2] : undefined;
}
