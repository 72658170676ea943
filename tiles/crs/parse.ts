import { createRequire } from "node:module";
import { InputError } from "../errors.js";
import { CRS84, type Crs, METRES_PER_DEGREE, WEB_MERCATOR, WGS84 } from "./crs.js";

const WEB_MERCATOR_CODES = new Set([3857, 3785, 900913, 102100, 102113]);

export function crsFromEpsg(code: number): Crs {
  if (code === 4326) return WGS84;
  if (WEB_MERCATOR_CODES.has(code)) return WEB_MERCATOR;
  try {
    const entry = createRequire(import.meta.url)(`epsg-index/s/${code}.json`);
    const geographic = entry.proj4.includes("longlat");
    const proj = entry.proj4.replace(/ \+(nadgrids=\S+|no_defs|type=crs)/g, "");
    const metresPerUnit = geographic ? METRES_PER_DEGREE : entry.unit.includes("foot") ? 0.3048 : 1;
    const northFirst = geographic || !/AXIS\["\w+",EAST/.test(entry.wkt ?? "");
    return { epsg: code, name: entry.name, proj, geographic, unit: entry.unit, metresPerUnit, northFirst };
  } catch {
    throw new InputError(`EPSG:${code} is not a known CRS.`);
  }
}

export function parseCrs(text: string): Crs {
  if (/CRS:?84$/i.test(text.trim())) return CRS84;
  const code = /^(?:.*epsg.*?[:/#])?(\d+)$/i.exec(text.trim())?.[1];
  if (code) return crsFromEpsg(Number(code));
  throw new InputError(`"${text}" is not a CRS. Give a code such as EPSG:3765.`);
}
