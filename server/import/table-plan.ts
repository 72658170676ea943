// Gives each field a column that PostgreSQL can hold.

import type { TablePlan } from "../catalogue/imported/staging.js";
import { MAX_NAME_BYTES } from "../database/sql.js";
import { COLUMN_TYPES } from "./binary-copy.js";
import { type FieldPlan, unusedName } from "./plan.js";
import { truncateBytes } from "./values/text.js";

/** Leaves room for a number at the end. */
const SHORTENED_BYTES = 56;
const SYSTEM_COLUMNS = ["tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"];

/** `former` is the table that this one replaces. It passes on its axes, which a GeoJSON download lacks. */
export function tablePlanOf(
  { fields }: FieldPlan,
  geometryTypes: ReadonlySet<string>,
  former?: TablePlan,
): TablePlan {
  // GIS programs ignore case in column names.
  const taken = new Set([...SYSTEM_COLUMNS, ...fields.map(({ name }) => name.toLowerCase())]);
  function claim(wanted: string): string {
    const column = unusedName(wanted, (name) => taken.has(name.toLowerCase()));
    taken.add(column.toLowerCase());
    return column;
  }
  const isPoints = geometryTypes.size === 1 && geometryTypes.has("Point");
  return {
    keyColumn: claim("fid"),
    geometryColumn: claim("geom"),
    geometryType: `geometry(${isPoints ? "Point" : "Geometry"}, 4326)`,
    fields: fields.map(({ name, type, axis, isUntyped }) => {
      const fits = Buffer.byteLength(name) <= MAX_NAME_BYTES && !SYSTEM_COLUMNS.includes(name);
      const inherits = type === "decimal" && isPoints && !isUntyped;
      const formerAxis = inherits ? former?.fields.find((field) => field.name === name)?.axis : undefined;
      const column = fits ? name : claim(truncateBytes(name, SHORTENED_BYTES));
      return { name, column, sqlType: COLUMN_TYPES[type].sqlType, axis: axis ?? formerAxis };
    }),
  };
}
