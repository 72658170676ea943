// The values of `mapsift warp`'s flags, which may also be spelled as for gdalwarp.
import { InvalidArgumentError } from "commander";
import type { Bounds, Point } from "../../core/crs/index.js";
import { UsageError } from "../../core/errors.js";
import { parseNodata } from "../../tiles/raster/raster.js";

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
  const rest = [...args];
  const respelled: string[] = [];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const flag = ONE_DASH_FLAG.test(word) ? `-${word}` : word;
    respelled.push(...(flag === "-co" ? fromCreationOption(rest.shift()) : [flag]));
    const count = NUMBER_COUNTS.get(flag) ?? Infinity;
    const isSpread =
      rest.length >= count && rest.slice(0, count).every((next) => Number.isFinite(Number(next)));
    if (isSpread) respelled.push(rest.splice(0, count).join());
  }
  return respelled;
}

function numbersIn(text: string): number[] {
  const numbers = text.split(/[,x]/).map((word) => (word.trim() ? Number(word) : Number.NaN));
  return numbers.every(Number.isFinite) ? numbers : [];
}

export function boundsArgument(text: string): Bounds {
  const bounds = numbersIn(text);
  if (bounds.length === 4 && bounds[0] < bounds[2] && bounds[1] < bounds[3]) return bounds as Bounds;
  throw new InvalidArgumentError("Give minx,miny,maxx,maxy, with each minimum below its maximum.");
}

export function resolutionArgument(text: string): Point {
  const [x, y = x, more] = numbersIn(text).map(Math.abs);
  if (x > 0 && y > 0 && more === undefined) return [x, y];
  throw new InvalidArgumentError("Give one size above 0, or two such as 10,10.");
}

export function sizeArgument(text: string): Point {
  const size = numbersIn(text);
  if (size.length === 2 && size.every((side) => Number.isInteger(side) && side >= 0) && size.some(Boolean))
    return size as Point;
  throw new InvalidArgumentError("Give a width and a height in pixels, such as 4000,3000 or 4000,0.");
}

export function nodataArgument(text: string): string {
  const nodata = parseNodata(text);
  if (nodata === undefined) throw new InvalidArgumentError("Give a number, or nan.");
  return nodata;
}

/** A parser for one of these words, in any case. */
export function choiceOf<Choice extends string>(choices: readonly Choice[]): (text: string) => Choice {
  return (text) => {
    const choice = choices.find((word) => word === text.toLowerCase());
    if (choice === undefined) throw new InvalidArgumentError(`Give one of ${choices.join(", ")}.`);
    return choice;
  };
}
