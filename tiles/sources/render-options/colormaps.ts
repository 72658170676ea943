// What --colormap takes: the name of a ramp, a list of colours, or a colour file in the format of gdaldem.
import { existsSync, readFileSync, statSync } from "node:fs";
import { UsageError } from "../../../core/errors.js";
import { packColor } from "../../raster/raster.js";
import type { ColorStop, StretchRange } from "./render-options.js";

const MAX_FILE_BYTES = 4 * 2 ** 20;

/** The first four are sampled from Matplotlib's (CC0). From "spectral" on they are Cynthia Brewer's (Apache 2.0). */
const RAMPS = new Map(
  Object.entries({
    viridis: "440154 472d7b 3b528b 2c728e 21918c 28ae80 5ec962 addc30 fde725",
    magma: "000004 1d1147 51127c 832681 b73779 e75263 fc8961 fec488 fcfdbf",
    inferno: "000004 210c4a 57106e 8a226a bc3754 e45a31 f98e09 f9cb35 fcffa4",
    plasma: "0d0887 4c02a1 7e03a8 aa2395 cc4778 e66c5c f89540 fdc527 f0f921",
    grey: "000000 ffffff",
    terrain: "2f7d4f 7fb069 e3dc94 c9a063 8f6b4f b9aca4 ffffff",
    spectral: "9e0142 d53e4f f46d43 fdae61 fee08b ffffbf e6f598 abdda4 66c2a5 3288bd 5e4fa2",
    rdylgn: "a50026 d73027 f46d43 fdae61 fee08b ffffbf d9ef8b a6d96a 66bd63 1a9850 006837",
    rdbu: "67001f b2182b d6604d f4a582 fddbc7 f7f7f7 d1e5f0 92c5de 4393c3 2166ac 053061",
    blues: "f7fbff deebf7 c6dbef 9ecae1 6baed6 4292c6 2171b5 08519c 08306b",
    greens: "f7fcf5 e5f5e0 c7e9c0 a1d99b 74c476 41ab5d 238b45 006d2c 00441b",
    reds: "fff5f0 fee0d2 fcbba1 fc9272 fb6a4a ef3b2c cb181d a50f15 67000d",
  }),
);

/** The names that gdaldem knows. */
const NAMED_COLORS = new Map(
  Object.entries({
    white: "fff",
    black: "000",
    red: "f00",
    green: "0f0",
    blue: "00f",
    yellow: "ff0",
    magenta: "f0f",
    cyan: "0ff",
    aqua: "00bfbf",
    grey: "bfbfbf",
    gray: "bfbfbf",
    orange: "ff7f00",
    brown: "bf7f3f",
    purple: "7f00ff",
    violet: "7f00ff",
    indigo: "007fff",
  }),
);

/** A stop lies at a value, or at a fraction of the stretch from 0 to 1. */
export type Colormap = { at: number; isFraction: boolean; color: number }[];

function parseColor(text: string): number | undefined {
  const hex =
    NAMED_COLORS.get(text.toLowerCase()) ?? /^#?([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})$/i.exec(text)?.[1];
  if (!hex) return undefined;
  const [red, green, blue, alpha] = Buffer.from(hex.length <= 4 ? hex.replace(/./g, "$&$&") : hex, "hex");
  return packColor(red, green, blue, alpha);
}

function parseChannels(words: string[]): number | undefined {
  // QGIS puts a label after the alpha.
  const channels = words.slice(0, 4).map(Number);
  const isValid =
    channels.length >= 3 && channels.every((value) => Number.isInteger(value) && value >= 0 && value <= 255);
  return isValid ? packColor(channels[0], channels[1], channels[2], channels[3]) : undefined;
}

function readColorFile(path: string): Colormap {
  if (statSync(path).size > MAX_FILE_BYTES)
    throw new UsageError(`${path} is over the limit of 4 MiB for a colour file.`);
  const stops = readFileSync(path, "utf8")
    .split(/\r?\n|\r/)
    .flatMap((line, index) => {
      const [value, ...words] = line.trim().split(/[\s,:]+/);
      if (/^($|#|nv$|nodata$|interpolation$)/i.test(value)) return [];
      const isFraction = value.endsWith("%");
      const at = isFraction ? Number(value.slice(0, -1)) / 100 : Number(value);
      const color = words.length === 1 ? parseColor(words[0]) : parseChannels(words);
      if (Number.isFinite(at) && color !== undefined) return { at, isFraction, color };
      throw new UsageError(
        `Line ${index + 1} of ${path} must be a value and a colour, such as "500 34 139 34".`,
      );
    });
  if (stops.length === 0) throw new UsageError(`${path} holds no colours.`);
  return stops;
}

export function parseColormap(text: string): Colormap {
  const name = text.toLowerCase().replace("gray", "grey");
  const ramp = RAMPS.get(name)?.split(" ") ?? RAMPS.get(name.replace(/_r$/, ""))?.split(" ").reverse();
  if (!ramp && existsSync(text)) return readColorFile(text);
  const colors = (ramp ?? text.split(",")).map((color) => parseColor(color.trim()));
  if (colors.length < 2 || colors.includes(undefined)) {
    throw new UsageError(
      `--colormap ${text} is not a file, a list of colours such as "#fff,#036", or one of ${[...RAMPS.keys()].join(", ")}.`,
    );
  }
  return colors.map((color, index) => ({
    at: index / (colors.length - 1),
    isFraction: true,
    color: color as number,
  }));
}

export function toStops(colormap: Colormap, [min, max]: StretchRange): ColorStop[] {
  const stops = colormap.map(
    ({ at, isFraction, color }): ColorStop => [isFraction ? min + at * (max - min) : at, color],
  );
  return stops.sort((a, b) => a[0] - b[0]);
}

/** Beyond the ends, the colour of the end. */
export function colorAt(stops: ColorStop[], value: number): number {
  let low = 0;
  let high = stops.length - 1;
  if (value <= stops[low][0]) return stops[low][1];
  if (value >= stops[high][0]) return stops[high][1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (stops[middle][0] <= value) low = middle;
    else high = middle;
  }
  const fraction = (value - stops[low][0]) / (stops[high][0] - stops[low][0]);
  let color = 0;
  for (let shift = 0; shift < 32; shift += 8) {
    const from = (stops[low][1] >>> shift) & 255;
    const to = (stops[high][1] >>> shift) & 255;
    color |= (from + fraction * (to - from) + 0.5) << shift;
  }
  return color;
}
