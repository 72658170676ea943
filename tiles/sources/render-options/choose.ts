// Decides how rasters are shown: which bands, and one stretch for all of them.
import { UsageError } from "../../../core/errors.js";
import type { BandRole, Raster } from "../../raster/raster.js";
import { isFloat, sampleRange } from "../../raster/sample-types.js";
import { type Colormap, toStops } from "./colormaps.js";
import type { RenderOptions, StretchRange } from "./render-options.js";
import { surveyRaster } from "./survey.js";

const SURVEYED_PATCHES = 64;
const MAX_SURVEYED_RASTERS = 64;
/** The share of samples cut off at each end. Colour bears more, while the peaks of a terrain should show. */
const CLIPPED = { color: 0.02, oneBand: 0.005 };

export interface LookOptions {
  /** Counted from 1: grey, grey and alpha, RGB or RGBA. */
  bands?: number[];
  /** One range, or one for each band shown. */
  rescale?: StretchRange[];
  colormap?: Colormap;
}

function chooseBands(raster: Raster, options: LookOptions): { bands: number[]; alphaBand?: number } {
  const roles = raster.bands.map((band) => band.role);
  const ownAlpha = roles.lastIndexOf("alpha") > 0 ? roles.lastIndexOf("alpha") : undefined;
  if (options.bands) {
    const beyond = options.bands.find((band) => band > roles.length);
    if (beyond)
      throw new UsageError(`--bands names band ${beyond}, but ${raster.name} has only ${roles.length}.`);
    const bands = options.bands.map((band) => band - 1);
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
  const isOneBand = others.length < 3 || raster.palette || options.colormap;
  return { bands: named ?? others.slice(0, isOneBand ? 1 : 3), alphaBand: ownAlpha };
}

function baseLook(raster: Raster, options: LookOptions): RenderOptions {
  const { bands, alphaBand } = chooseBands(raster, options);
  if (options.colormap && bands.length > 1) {
    throw new UsageError(
      `--colormap colours one band, but ${bands.length} of ${raster.name} are shown. Choose one with --bands.`,
    );
  }
  if (options.rescale && options.rescale.length > 1 && options.rescale.length !== bands.length) {
    throw new UsageError(
      `Give --rescale once, or once for each band shown (${bands.length} in ${raster.name}).`,
    );
  }
  const usesPalette =
    raster.palette !== undefined && bands.join() === "0" && !options.colormap && !options.rescale;
  return {
    bands,
    alpha: alphaBand === undefined ? undefined : { band: alphaBand, opaque: 255 },
    usesPalette,
  };
}

/** Colours of up to 8 bits, and inks, fill their type. Anything else is a measurement. */
function ownRange(raster: Raster, look: RenderOptions): StretchRange | undefined {
  const { bits, sampleType } = raster.levels[0].image;
  return sampleType === "uint8" || look.bands.length === 4 ? [0, 2 ** bits - 1] : undefined;
}

function clippedRange(values: number[], share: number): StretchRange {
  const sorted = Float64Array.from(values).sort();
  const at = (quantile: number): number => sorted[Math.round(quantile * (sorted.length - 1))];
  const [least, most] = at(share) < at(1 - share) ? [at(share), at(1 - share)] : [at(0), at(1)];
  if (least === most) return least > 0 ? [0, least] : [least, least + Math.max(1, -least)];
  // Rounded, so that the range that is printed gives the same pixels when passed to --rescale.
  const digits = Math.min(
    17,
    4 + Math.max(0, Math.ceil(Math.log10(Math.max(-least, most) / (most - least)))),
  );
  const round = (value: number): number =>
    Number.isInteger(value) && Math.abs(value) < 1e15 ? value : Number(value.toPrecision(digits));
  return [round(least), round(most)];
}

/** Surveys rasters spread evenly over the list, or all of them if those are void. Gives undefined if all are. */
async function measureRange(shown: [Raster, RenderOptions][]): Promise<StretchRange | undefined> {
  const step = Math.ceil(shown.length / MAX_SURVEYED_RASTERS);
  const patches = Math.max(4, Math.ceil((SURVEYED_PATCHES * step) / shown.length));
  const values: number[][] = [];
  for (let start = 0; start < step && values.every((found) => found.length === 0); start++) {
    for (const [raster, look] of shown.filter((_, index) => index % step === start)) {
      values.push((await surveyRaster(raster, look.bands, look.alpha?.band, patches)).values);
    }
  }
  const all = values.flat();
  return all.length > 0
    ? clippedRange(all, shown[0][1].bands.length === 1 ? CLIPPED.oneBand : CLIPPED.color)
    : undefined;
}

function stretchNote(range: StretchRange | undefined): string {
  if (!range)
    return "No valid pixel was found in the input. If it has some, give their range with --rescale.";
  return `Stretching values from ${range[0]} to ${range[1]}. Change that with --rescale ${range.join()}.`;
}

/** Deep alpha bands are opaque at the top of their type, at 255 or at 1, depending on what wrote them. */
async function measureOpaque(raster: Raster, alphaBand: number): Promise<number> {
  const { bits, sampleType } = raster.levels[0].image;
  if (sampleType === "uint8") return 2 ** bits - 1;
  const { greatestAlpha } = await surveyRaster(raster, [0], alphaBand, 4);
  const levels = isFloat(sampleType)
    ? [1, 255, 65535]
    : [255, Math.min(2 ** bits - 1, sampleRange(sampleType)[1])];
  return levels.find((level) => level >= greatestAlpha) ?? greatestAlpha;
}

/** A look for each raster, and a note of any stretch that was measured. */
export async function chooseLooks(
  rasters: Raster[],
  options: LookOptions,
): Promise<{ looks: RenderOptions[]; notes: string[] }> {
  const { rescale, colormap } = options;
  const shown = rasters.map((raster): [Raster, RenderOptions] => [raster, baseLook(raster, options)]);
  const hasOwnValues = colormap?.every((stop) => !stop.isShare);
  const unranged = shown.filter(
    ([raster, look]) =>
      !look.usesPalette && !rescale && !hasOwnValues && (colormap || !ownRange(raster, look)),
  );
  const measured = unranged.length > 0 ? await measureRange(unranged) : undefined;

  for (const [raster, look] of shown) {
    if (look.alpha) look.alpha.opaque = await measureOpaque(raster, look.alpha.band);
    if (look.usesPalette) continue;
    const range = rescale?.[0] ?? (colormap ? measured : (ownRange(raster, look) ?? measured)) ?? [0, 1];
    const ranges = look.bands.map((_, index) => rescale?.[index] ?? range);
    if (colormap) look.stops = toStops(colormap, range);
    else if (raster.whiteIsZero) look.ranges = ranges.map(([least, most]) => [most, least]);
    else if (!ownRange(raster, look) || ranges.some(([least, most]) => least !== 0 || most !== 255))
      look.ranges = ranges;
  }
  return { looks: shown.map(([, look]) => look), notes: unranged.length > 0 ? [stretchNote(measured)] : [] };
}
