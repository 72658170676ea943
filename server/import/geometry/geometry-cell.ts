// A whole geometry in one cell: WKT, PostGIS's EWKT and hex, GeoJSON, or "latitude, longitude".
import type { Geometry } from "geojson";
import { GeometryError, validateGeometry } from "../../../core/geo/validate.js";
import { parseWkb } from "../../../core/geo/wkb.js";
import { parseWkt } from "../../../core/geo/wkt.js";
import { type Cell, REPAIR } from "../table/table.js";

const WKT =
  /^\s*(?:SRID=(\d+);\s*)?(?=(?:(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)[ ZM]*(?:\(\s*(?:[-+.\d(]|POINT|LINE|POLY|MULTI)|EMPTY\s*$))/i;
const HEX = /^(?:\\x)?((?:010[1-7]00|00[0-9a-f]{2}00000[1-7])[0-9a-f]{34}.*)$/i;
const GEOJSON = /^\s*\{\s*"(?:type"\s*:\s*"(?:Multi|Point|LineString|Polygon|GeometryC)|coordinates")/;
const PAIR = /^\s*\(?([-+]?\d{1,3}\.\d+)(?:\s*[,;]\s*|\s+)([-+]?\d{1,3}\.\d+)\)?\s*$/;

export function geometryCellKind(cell: Cell): "shape" | "pair" | undefined {
  if (typeof cell !== "string") return undefined;
  const start = cell.slice(0, 100);
  if (WKT.test(start) || HEX.test(start) || GEOJSON.test(start)) return "shape";
  return PAIR.test(start) ? "pair" : undefined;
}

/** The EPSG code that EWKT or EWKB carries. */
export function sridOfCell(text: string): number | undefined {
  const hex = HEX.exec(text.slice(0, 100))?.[1];
  const head = Buffer.from(hex ?? "", "hex");
  if (head[0] === 1 && head[4] & 0x20) return head.readUInt32LE(5) || undefined;
  return Number(WKT.exec(text)?.[1]) || undefined;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new GeometryError("The geometry is not valid JSON.");
  }
}

export function parseGeometryCell(text: string, isLonFirst: boolean): Geometry {
  if (text.startsWith("{")) return validateGeometry(parseJson(text), REPAIR);
  const hex = HEX.exec(text)?.[1];
  if (hex) return parseWkb(Buffer.from(hex, "hex"), REPAIR);
  const pair = PAIR.exec(text)?.slice(1).map(Number);
  if (pair) return { type: "Point", coordinates: isLonFirst ? pair : pair.reverse() };
  return parseWkt(text.replace(/^SRID=\d+;/i, ""), REPAIR);
}
