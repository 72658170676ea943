// Writes rows as RFC 4180 CSV that spreadsheets and GDAL open as it is.

import { plainCell, textCell } from "../../../../core/text/csv-cell.js";
import type { Field } from "../../../catalogue/layers/layer.js";
import { LON_LAT_SRID } from "../../../query/sql/layer-sql.js";
import { DISTANCE_AT, FIELDS_AT, GEOMETRY_AT, type GeometryEncoding, type Row } from "./columns.js";
import type { FieldSelection } from "./selection.js";

/** Without it, Excel reads UTF-8 in the machine's own code page. */
const BYTE_ORDER_MARK = "\uFEFF";

interface CsvColumn {
  headings: string[];
  cell(row: Row): string;
}

function fieldColumn({ name, type }: Field, index: number): CsvColumn {
  const isNumber = type === "integer" || type === "decimal";
  const write = (text: string | null): string =>
    isNumber && text !== "-Infinity" ? (text ?? "") : textCell(text);
  return { headings: [name], cell: (row) => write(row[FIELDS_AT + index]) };
}

export function csvEncoding({ layer }: FieldSelection): GeometryEncoding {
  return layer.geometry.kind === "point" ? "xy" : "wkt";
}

function geometryColumns(projection: FieldSelection): CsvColumn[] {
  const { fields, crs, skipGeometry } = projection;
  if (skipGeometry) return [];
  if (csvEncoding(projection) === "wkt")
    return [{ headings: ["WKT"], cell: (row) => plainCell(row[GEOMETRY_AT]) }];
  const inDegrees = crs.srid === LON_LAT_SRID;
  // An imported sheet has its own two coordinate columns among the fields.
  if (inDegrees && fields.filter(({ axis }) => axis).length === 2) return [];
  return [
    { headings: inDegrees ? ["longitude", "latitude"] : ["x", "y"], cell: (row) => row[GEOMETRY_AT] ?? "," },
  ];
}

function csvColumns(projection: FieldSelection): CsvColumn[] {
  const { layer, fields, near } = projection;
  const taken = new Set(fields.map(({ name }) => name.toLowerCase()));
  const freeName = (name: string): string => (taken.has(name.toLowerCase()) ? freeName(`${name}_`) : name);
  const renamed = (column: CsvColumn): CsvColumn => ({ ...column, headings: column.headings.map(freeName) });

  const { key } = layer;
  const before: CsvColumn[] = [];
  if (key && !fields.some(({ column }) => column === key.column)) {
    const write = key.integer ? plainCell : textCell;
    before.push({ headings: [key.column], cell: (row) => write(row[row.length - 1]) });
  }
  const after = geometryColumns(projection);
  if (near) after.push({ headings: ["distance"], cell: (row) => row[DISTANCE_AT] ?? "" });
  return [...before.map(renamed), ...fields.map(fieldColumn), ...after.map(renamed)];
}

export async function* csvChunks(
  projection: FieldSelection,
  batches: AsyncIterable<Row[]> | Iterable<Row[]>,
): AsyncGenerator<string> {
  const columns = csvColumns(projection);
  const headings = columns.flatMap((column) => column.headings.map(textCell));
  yield `${BYTE_ORDER_MARK}${headings.join(",")}\r\n`;
  for await (const rows of batches) {
    yield rows.map((row) => `${columns.map(({ cell }) => cell(row)).join(",")}\r\n`).join("");
  }
}
