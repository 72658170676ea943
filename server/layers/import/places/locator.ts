// Gives the rows of a sheet their geometry.
import { GeometryError } from "../../../geometry/index.js";
import type { Header } from "../formats/header.js";
import { type DecimalMark, ImportError } from "../options.js";
import { type ReadContext, type Row, readGeometryInto } from "../table.js";
import { only } from "../values/conventions.js";
import { parseNumber } from "../values/numbers.js";
import { cellText } from "../values/text.js";
import { isMissingMarker } from "../values/words.js";
import { quote } from "../wording.js";
import { readCoordinate } from "./coordinate-cell.js";
import { geometryCellKind, parseGeometryCell, sridOfCell } from "./geometry-cell.js";

export interface Locator {
  readonly crs?: string;
  readonly decimal?: DecimalMark;
  /** Sets the row's geometry or its problem, or neither where the cells are empty. */
  locate(row: Row): void;
}

function pointLocator(
  { names, below }: Header,
  xColumn: number,
  yColumn: number,
  context: ReadContext,
): Locator {
  const cells = below.flatMap((row) => [row.cells[xColumn], row.cells[yColumn]]);
  const numbers = cells.flatMap((cell) => (typeof cell === "string" && parseNumber(cell.trim())) || []);
  const clear = numbers.filter(({ grouped }) => grouped === undefined || !context.isProjected);
  const decimal = context.options.decimal ?? only(clear.flatMap(({ mark }) => mark ?? []));
  if (!decimal && clear.length < numbers.length) {
    const cause = "The coordinates may have decimals or thousands.";
    throw new ImportError(`${cause} Pass --decimal point or --decimal comma.`, "decimal", ["point", "comma"]);
  }
  const gridMark = context.isProjected ? (decimal ?? "point") : undefined;

  function locate(row: Row): void {
    const x = readCoordinate(row.cells[xColumn], "x", gridMark);
    const y = readCoordinate(row.cells[yColumn], "y", gridMark);
    const isXBad = x === undefined || Number.isNaN(x);
    if ((x !== undefined || y !== undefined) && (isXBad || y === undefined || Number.isNaN(y))) {
      const column = Number.isNaN(y) || !isXBad ? yColumn : xColumn;
      const text = cellText(row.cells[column]).trim();
      row.problem = `${quote(names[column])} ${text ? `holds ${quote(text)}, which is no coordinate` : "is empty"}.`;
      return;
    }
    row.cells[xColumn] = x;
    row.cells[yColumn] = y;
    if (x !== undefined && y !== undefined) row.geometry = { type: "Point", coordinates: [x, y] };
  }
  return { decimal, locate };
}

function shapeLocator(
  { names, below }: Header,
  column: number,
  isLonFirst: boolean,
  context: ReadContext,
): Locator {
  const texts = below.map((row) => cellText(row.cells[column]).trim());
  const srid = texts.map(sridOfCell).find((code) => code !== undefined);
  const hasPairs = texts.some((text) => geometryCellKind(text) === "pair");

  function locate(row: Row): void {
    const text = cellText(row.cells[column]).trim();
    if (text === "" || isMissingMarker(text)) return;
    readGeometryInto(row, () => {
      const own = sridOfCell(text);
      if (own && own !== (srid ?? 4326) && !context.options.crs) {
        throw new GeometryError(`The geometry is in EPSG:${own}, unlike the first rows.`);
      }
      return parseGeometryCell(text, isLonFirst);
    });
  }
  if (hasPairs && !context.options.swapXy && !/lat/i.test(names[column]) && !isLonFirst) {
    context.warn(`${quote(names[column])} is read as latitude, longitude. If that is wrong, pass --swap-xy.`);
  }
  return { crs: srid ? `EPSG:${srid}` : undefined, locate };
}

export function createLocator(header: Header, context: ReadContext): Locator {
  const { place } = header;
  if (place.kind === "xy") return pointLocator(header, place.x, place.y, context);
  return shapeLocator(header, place.column, place.isLonFirst, context);
}
