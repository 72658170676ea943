// Gives each field a column that PostgreSQL can hold.
import type { TablePlan } from "../catalogue/imported/staging.js";
import { SQL_TYPES } from "./binary-copy.js";
import { type FieldPlan, unusedName } from "./plan.js";

const MAX_COLUMN_BYTES = 63;
/** Leaves room for a number at the end. */
const SHORTENED_BYTES = 56;
const SYSTEM_COLUMNS = ["tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"];

function shorten(name: string): string {
  const letters = [...name.slice(0, SHORTENED_BYTES).replace(/\p{Surrogate}/gu, "")];
  while (Buffer.byteLength(letters.join("")) > SHORTENED_BYTES) letters.pop();
  return letters.join("");
}

/** `former` is the table that this one replaces. Its GeoJSON download does not show which fields are coordinates. */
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
    fields: fields.map(({ name, type, axis, isSpelled }) => {
      const fits = Buffer.byteLength(name) <= MAX_COLUMN_BYTES && !SYSTEM_COLUMNS.includes(name);
      const inherits = type === "decimal" && isPoints && !isSpelled;
      const formerAxis = inherits ? former?.fields.find((field) => field.name === name)?.axis : undefined;
      return {
        name,
        column: fits ? name : claim(shorten(name)),
        sqlType: SQL_TYPES[type],
        axis: axis ?? formerAxis,
      };
    }),
  };
}
