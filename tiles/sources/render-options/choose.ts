// Decides how rasters are shown: which bands, and one stretch for all of them.

import { UsageError } from "../../../core/errors.js";
import type { BandRole, PlacedRaster, Raster } from "../../raster/raster.js";
import { isFloat, sampleRange } from "../../raster/sample-types.js";
import { type Colormap, toStops } from "./colormaps.js";
import type { RenderedRaster, RenderOptions, StretchRange } from "./render-options.js";
import { sampleValues } from "./sampling.js";

const SAMPLED_PATCHES = 64;
const MAX_SAMPLED_RASTERS = 64;
/** The fraction of samples cut off at each end. One band loses less, so that the peaks of a terrain still show. */
const CLIPPED = { color: 0.02, oneBand: 0.005 };

/** What the user asked for. */
export interface RenderFlags {
  /** Counted from 1: grey, grey and alpha, RGB or RGBA. */
  bands?: number[];
  /** One range, or one for each band shown. */
  rescale?: StretchRange[];
  colormap?: Colormap;
}

function chooseBands(raster: Raster, flags: RenderFlags): { bands: number[]; alphaBand?: number } {
  const roles = raster.bands.map((band) => band.role);
  const ownAlpha = roles.lastIndexOf("alpha") > 0 ? roles.lastIndexOf("alpha") : undefined;
  if (flags.bands) {
    const beyond = flags.bands.find((band) => band > roles.length);
    if (beyond)
      throw new UsageError(`--bands names band ${beyond}, but ${raster.name} has only ${roles.length}.`);
    const bands = flags.bands.map((band) => band - 1);
    if (bands.length % 2 === 0) return { bands: bands.slice(0, -1), alphaBand: bands.at(-1) };
    return { bands, alphaBand: bands.some((band) => band === ownAlpha) ? undefined : ownAlpha };
  }
  const models: BandRole[][] = [
    ["red", "green", "blue"],
    ["cyan", "magenta", "yellow", "black"],
  ];
  const named = models
    .map((model) => model.map((role) => roles.indexOf(role)))
    .find((bands) => !bands.includes(-1));
  const others = [...roles.keys()].filter((band) => band !== ownAlpha);
  const isOneBand = others.length < 3 || raster.palette || flags.colormap;
  return { bands: named ?? others.slice(0, isOneBand ? 1 : 3), alphaBand: ownAlpha };
}

function baseOptions(raster: Raster, flags: RenderFlags): RenderOptions {
  const { bands, alphaBand } = chooseBands(raster, flags);
  if (flags.colormap && bands.length > 1) {
    throw new UsageError(
      `--colormap colours one band, but ${bands.length} of ${raster.name} are shown. Choose one with --bands.`,
    );
  }
  if (flags.rescale && flags.rescale.length > 1 && flags.rescale.length !== bands.length) {
    throw new UsageError(
      `Give --rescale once, or once for each band shown (${bands.length} in ${raster.name}).`,
    );
  }
  const usesPalette =
    raster.palette !== undefined && bands.join() === "0" && !flags.colormap && !flags.rescale;
  return {
    bands,
    alpha: alphaBand === undefined ? undefined : { band: alphaBand, opaque: 255 },
    usesPalette,
  };
}

/** Samples of up to 8 bits, and CMYK, use the full range of their bits. Any others need a stretch. */
function ownRange(raster: RenderedRaster): StretchRange | undefined {
  const { bits, sampleType } = raster.levels[0].image;
  return sampleType === "uint8" || raster.look.bands.length === 4 ? [0, 2 ** bits - 1] : undefined;
}

function clippedRange(values: number[], fraction: number): StretchRange {
  const sorted = Float64Array.from(values).sort();
  const at = (quantile: number): number => sorted[Math.round(quantile * (sorted.length - 1))];
  const [min, max] = at(fraction) < at(1 - fraction) ? [at(fraction), at(1 - fraction)] : [at(0), at(1)];
  if (min === max) return min > 0 ? [0, min] : [min, min + Math.max(1, -min)];
  // Rounded, so that the range that is printed gives the same pixels when passed to --rescale.
  const sharedDigits = Math.ceil(Math.log10(Math.max(-min, max) / (max - min)));
  const digits = Math.min(17, 4 + Math.max(0, sharedDigits));
  const round = (value: number): number =>
    Number.isInteger(value) && Math.abs(value) < 1e15 ? value : Number(value.toPrecision(digits));
  return [round(min), round(max)];
}

/** Samples rasters spread evenly over the list, or all of them if those are empty. Gives undefined if all are. */
async function measureRange(shown: RenderedRaster[]): Promise<StretchRange | undefined> {
  const step = Math.ceil(shown.length / MAX_SAMPLED_RASTERS);
  const patches = Math.max(4, Math.ceil((SAMPLED_PATCHES * step) / shown.length));
  const values: number[][] = [];
  for (let start = 0; start < step && values.every((found) => found.length === 0); start++) {
    for (const raster of shown.filter((_, index) => index % step === start)) {
      values.push((await sampleValues(raster, raster.look.bands, raster.look.alpha?.band, patches)).values);
    }
  }
  const all = values.flat();
  if (all.length === 0) return undefined;
  return clippedRange(all, shown[0].look.bands.length === 1 ? CLIPPED.oneBand : CLIPPED.color);
}

function stretchNote(range: StretchRange | undefined): string {
  if (!range)
    return "No valid pixel was found in the input. If it has some, give their range with --rescale.";
  return `Stretching values from ${range[0]} to ${range[1]}. Change that with --rescale ${range.join()}.`;
}

/** Alpha bands of more than 8 bits are opaque at the top of their type, at 255 or at 1, depending on what wrote them. */
async function measureOpaque(raster: Raster, alphaBand: number): Promise<number> {
  const { bits, sampleType } = raster.levels[0].image;
  if (sampleType === "uint8") return 2 ** bits - 1;
  const { maxAlpha } = await sampleValues(raster, [0], alphaBand, 4);
  const levels = isFloat(sampleType)
    ? [1, 255, 65535]
    : [255, Math.min(2 ** bits - 1, sampleRange(sampleType)[1])];
  return levels.find((level) => level >= maxAlpha) ?? maxAlpha;
}

/** Each raster with its render options, and a note of any stretch that was measured. */
export async function chooseRenderOptions(
  rasters: PlacedRaster[],
  flags: RenderFlags,
): Promise<{ rendered: RenderedRaster[]; notes: string[] }> {
  const { rescale, colormap } = flags;
  const shown = rasters.map((raster): RenderedRaster => ({ ...raster, look: baseOptions(raster, flags) }));
  const hasOwnValues = colormap?.every((stop) => !stop.isFraction);
  const unranged = shown.filter(
    (raster) => !raster.look.usesPalette && !rescale && !hasOwnValues && (colormap || !ownRange(raster)),
  );
  const measured = unranged.length > 0 ? await measureRange(unranged) : undefined;

  for (const raster of shown) {
    const options = raster.look;
    if (options.alpha) options.alpha.opaque = await measureOpaque(raster, options.alpha.band);
    if (options.usesPalette) continue;
    const range = rescale?.[0] ?? (colormap ? measured : (ownRange(raster) ?? measured)) ?? [0, 1];
    const ranges = options.bands.map((_, index) => rescale?.[index] ?? range);
    if (colormap) options.stops = toStops(colormap, range);
    else if (raster.whiteIsZero) options.ranges = ranges.map(([min, max]) => [max, min]);
    else if (!ownRange(raster) || ranges.some(([min, max]) => min !== 0 || max !== 255))
      options.ranges = ranges;
  }
  return { rendered: shown, notes: unranged.length > 0 ? [stretchNote(measured)] : [] };
}
