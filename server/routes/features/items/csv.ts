// Writes rows as RFC 4180 CSV that spreadsheets and GDAL open as it is.

import { isNumeric } from "../../../../core/fields/types.js";
import { plainCell, textCell } from "../../../../core/text/csv-cell.js";
import type { Field } from "../../../catalogue/layers/layer.js";
import { LON_LAT_SRID } from "../../../query/sql/layer-sql.js";
import { DISTANCE_INDEX, FIELDS_INDEX, GEOMETRY_INDEX, type GeometryEncoding, type Row } from "./columns.js";
import type { FieldSelection } from "./selection.js";

/** Without it, Excel reads UTF-8 in the machine's own code page. */
const BYTE_ORDER_MARK = "\uFEFF";

interface CsvColumn {
  headings: string[];
  cell(row: Row): string;
}

function fieldColumn(field: Field, index: number): CsvColumn {
  const isNumber = isNumeric(field);
  const write = (text: string | null): string =>
    isNumber && text !== "-Infinity" ? (text ?? "") : textCell(text);
  return { headings: [field.name], cell: (row) => write(row[FIELDS_INDEX + index]) };
}

export function csvEncoding({ layer }: FieldSelection): GeometryEncoding {
  return layer.geometry.kind === "point" ? "xy" : "wkt";
}

function geometryColumns(selection: FieldSelection): CsvColumn[] {
  const { fields, crs, skipGeometry } = selection;
  if (skipGeometry) return [];
  if (csvEncoding(selection) === "wkt")
    return [{ headings: ["WKT"], cell: (row) => plainCell(row[GEOMETRY_INDEX]) }];
  const inDegrees = crs.srid === LON_LAT_SRID;
  // A table that was imported from two coordinate columns has them among its fields already.
  if (inDegrees && fields.filter(({ axis }) => axis).length === 2) return [];
  return [
    {
      headings: inDegrees ? ["longitude", "latitude"] : ["x", "y"],
      cell: (row) => row[GEOMETRY_INDEX] ?? ",",
    },
  ];
}

function csvColumns(selection: FieldSelection): CsvColumn[] {
  const { layer, fields, near } = selection;
  const taken = new Set(fields.map(({ name }) => name.toLowerCase()));
  const freeName = (name: string): string => (taken.has(name.toLowerCase()) ? freeName(`${name}_`) : name);
  const renamed = (column: CsvColumn): CsvColumn => ({ ...column, headings: column.headings.map(freeName) });

  const { key } = layer;
  const before: CsvColumn[] = [];
  if (key && !fields.some(({ column }) => column === key.column)) {
    const write = key.integer ? plainCell : textCell;
    before.push({ headings: [key.column], cell: (row) => write(row[row.length - 1]) });
  }
  const after = geometryColumns(selection);
  if (near) after.push({ headings: ["distance"], cell: (row) => row[DISTANCE_INDEX] ?? "" });
  return [...before.map(renamed), ...fields.map(fieldColumn), ...after.map(renamed)];
}

export async function* csvChunks(
  selection: FieldSelection,
  batches: AsyncIterable<Row[]> | Iterable<Row[]>,
): AsyncGenerator<string> {
  const columns = csvColumns(selection);
  const headings = columns.flatMap((column) => column.headings.map(textCell));
  yield `${BYTE_ORDER_MARK}${headings.join(",")}\r\n`;
  for await (const rows of batches) {
    yield rows.map((row) => `${columns.map(({ cell }) => cell(row)).join(",")}\r\n`).join("");
  }
}
