// The flags that say how raster files are read.
import { readFileSync, statSync } from "node:fs";
import { type Command, InvalidArgumentError } from "commander";
import { type Crs, parseCrs } from "../../core/crs/index.js";
import { InputError } from "../../core/errors.js";
import { parseNodata } from "../../tiles/raster/raster.js";
import type { SourceOptions } from "../../tiles/sources/open.js";
import { type Colormap, parseColormap } from "../../tiles/sources/render-options/colormaps.js";
import type { StretchRange } from "../../tiles/sources/render-options/render-options.js";
import { numberList } from "./options.js";

const MAX_CRS_FILE_BYTES = 2 ** 20;

export interface SourceFlags {
  s_srs?: Crs;
  srcnodata?: string[];
  bands?: number[];
  rescale?: StretchRange[];
  colormap?: Colormap;
}

/** A parser for a flag that takes a CRS, or as in GDAL the path of a file that holds one. */
export function crsArgument(text: string): Crs {
  try {
    const stats = /^[^[\n]{1,250}$/.test(text) ? statSync(text, { throwIfNoEntry: false }) : undefined;
    return parseCrs(stats?.isFile() && stats.size < MAX_CRS_FILE_BYTES ? readFileSync(text, "utf8") : text);
  } catch (error) {
    throw error instanceof InputError ? new InvalidArgumentError(error.message) : error;
  }
}

function nodataArgument(text: string): string[] {
  if (/^none$/i.test(text)) return [];
  const values = text
    .trim()
    .split(/[\s,]+/)
    .map(parseNodata);
  if (values.includes(undefined))
    throw new InvalidArgumentError('Give a number, one for each band such as 255,255,255, or "none".');
  return values as string[];
}

function bandsArgument(text: string): number[] {
  if (/^[1-9]\d*(\s*,\s*[1-9]\d*){0,3}$/.test(text)) return text.split(",").map(Number);
  throw new InvalidArgumentError(
    "Give one band or three, counted from 1, such as 4,3,2. One more is taken as alpha.",
  );
}

function rescaleArgument(text: string, earlier: StretchRange[] = []): StretchRange[] {
  const ends = numberList(text, /,/);
  if (ends.length === 2 && ends[0] !== ends[1]) return [...earlier, ends as StretchRange];
  throw new InvalidArgumentError("Give two different numbers, such as 0,3000.");
}

/** The flags that override a file's own CRS and nodata. */
export function addRasterOptions(command: Command): Command {
  return command
    .option("-s, --s_srs <crs>", "the CRS of the input, if it has none or a wrong one", crsArgument)
    .option(
      "-a, --srcnodata <values>",
      'the value that marks nodata pixels, one for each band, or "none"',
      nodataArgument,
    );
}

/** The flags of `addRasterOptions`, and those that choose how bands become colours. */
export function addSourceOptions(command: Command): Command {
  return addRasterOptions(command)
    .option("--bands <list>", "the bands to show, such as 1 or 4,3,2", bandsArgument)
    .option(
      "--rescale <min,max>",
      "the values that become darkest and brightest; repeat it for each band",
      rescaleArgument,
    )
    .option(
      "--colormap <name>",
      "colours for one band: a ramp such as viridis, a list, or a gdaldem colour file",
      parseColormap,
    );
}

export function toSourceOptions({ s_srs, srcnodata, bands, rescale, colormap }: SourceFlags): SourceOptions {
  return { crs: s_srs, nodata: srcnodata, bands, rescale, colormap };
}
