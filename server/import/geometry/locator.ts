// Gives the rows of a sheet their geometry.
import { GeometryError } from "../../../core/geo/validate.js";
import { quote } from "../../../core/text/quoting.js";
import { type DecimalMark, ImportError } from "../table/options.js";
import type { Header } from "../table/table.js";
import { type ReadContext, type Row, readGeometryInto } from "../table/table.js";
import { only } from "../values/conventions.js";
import { parseNumber } from "../values/numbers.js";
import { cellText } from "../values/text.js";
import { isMissingMarker } from "../values/words.js";
import { readCoordinate } from "./coordinate-cell.js";
import { geometryCellKind, parseGeometryCell, sridOfCell } from "./geometry-cell.js";
import { wordsOf } from "./geometry-columns.js";

export interface Locator {
  readonly crs?: string;
  readonly decimal?: DecimalMark;
  /** Sets the row's geometry or its problem, or neither where the cells are empty. */
  locate(row: Row): void;
}

/** Under a name such as "Longitude (W)", the numbers have no sign. "(E/W)" says nothing. */
function countsBackwards(name: string, side: RegExp, context: ReadContext): boolean {
  const sides = wordsOf(name).filter((word) => /^(?:[ensw]|east|north|south|west)$/.test(word));
  if (sides.length !== 1 || !side.test(sides[0]) || !/[(°]|deg/i.test(name)) return false;
  context.warn(`${quote(name)} is read as negative degrees, as its name says. If that is wrong, rename it.`);
  return true;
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
  const isWestward = countsBackwards(names[xColumn], /^w(?:est)?$/, context);
  const isSouthward = countsBackwards(names[yColumn], /^s(?:outh)?$/, context);
  if (!context.options.crs && context.options.x === undefined && wordsOf(names[xColumn]).includes("x")) {
    const columns = `${quote(names[xColumn])} and ${quote(names[yColumn])}`;
    if (cells.every((cell) => !(Math.abs(readCoordinate(cell, "x") ?? 0) > 360))) {
      context.warn(`${columns} are read as longitude and latitude. If they are not, pass --crs.`);
    }
  }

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
    if (x === undefined || y === undefined) return;
    const coordinates = [isWestward ? -Math.abs(x) : x, isSouthward ? -Math.abs(y) : y];
    row.geometry = { type: "Point", coordinates };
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
