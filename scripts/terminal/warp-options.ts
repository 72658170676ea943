// The values of `mapsift warp`'s flags, which may also be spelled as for gdalwarp.
import { InvalidArgumentError } from "commander";
import { UsageError } from "../../core/errors.js";
import type { Bounds, Point } from "../../core/geo/extent.js";
import { parseNodata } from "../../tiles/raster/raster.js";
import { numberList } from "./options.js";

const SEPARATOR = /[,x]/;
const ONE_DASH_FLAG = /^-(t_srs|s_srs|te|tr|ts|tap|srcnodata|dstnodata|dstalpha|overwrite|quiet)$/;
const NUMBER_COUNTS = new Map([
  ["--te", 4],
  ["--tr", 2],
  ["--ts", 2],
]);

function fromCreationOption(option = ""): string[] {
  const [name, value = ""] = option.toUpperCase().split("=");
  if (name === "COMPRESS") return ["--compress", value];
  if (name === "BIGTIFF" && value !== "NO") return value === "YES" ? ["--bigtiff"] : [];
  if (name === "TILED" && value === "YES") return [];
  throw new UsageError(`-co ${option} is not supported. Only COMPRESS, BIGTIFF and TILED=YES are.`);
}

/** `-t_srs X -tr 10 10 -co COMPRESS=LZW` becomes `--t_srs X --tr 10,10 --compress LZW`. */
export function fromGdalwarpSpelling(args: string[]): string[] {
  const queue = [...args];
  const respelled: string[] = [];
  for (let word = queue.shift(); word !== undefined; word = queue.shift()) {
    const flag = ONE_DASH_FLAG.test(word) ? `-${word}` : word;
    respelled.push(...(flag === "-co" ? fromCreationOption(queue.shift()) : [flag]));
    const count = NUMBER_COUNTS.get(flag) ?? Infinity;
    const isSpread =
      queue.length >= count && queue.slice(0, count).every((next) => Number.isFinite(Number(next)));
    if (isSpread) respelled.push(queue.splice(0, count).join());
  }
  return respelled;
}

export function boundsArgument(text: string): Bounds {
  const bounds = numberList(text, SEPARATOR);
  if (bounds.length === 4 && bounds[0] < bounds[2] && bounds[1] < bounds[3]) return bounds as Bounds;
  throw new InvalidArgumentError("Give minx,miny,maxx,maxy, with each minimum below its maximum.");
}

export function resolutionArgument(text: string): Point {
  const [x, y = x, more] = numberList(text, SEPARATOR).map(Math.abs);
  if (x > 0 && y > 0 && more === undefined) return [x, y];
  throw new InvalidArgumentError("Give one size above 0, or two such as 10,10.");
}

export function sizeArgument(text: string): Point {
  const size = numberList(text, SEPARATOR);
  if (size.length === 2 && size.every((side) => Number.isInteger(side) && side >= 0) && size.some(Boolean))
    return size as Point;
  throw new InvalidArgumentError("Give a width and a height in pixels, such as 4000,3000 or 4000,0.");
}

export function nodataArgument(text: string): string {
  const nodata = parseNodata(text);
  if (nodata === undefined) throw new InvalidArgumentError("Give a number, or nan.");
  return nodata;
}
