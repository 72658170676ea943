import type { PlacedRaster } from "../../raster/raster.js";

export type StretchRange = [min: number, max: number];
/** A value, and its colour as `packColor` gives it. */
export type ColorStop = [value: number, color: number];

/** How a raster's samples become colours. The keys are stored: see SourceSpec. */
export interface RenderOptions {
  /** Counted from 0: one band, or red, green and blue, or cyan, magenta, yellow and black. */
  bands: number[];
  /** `opaque` is the sample that stands for full opacity. */
  alpha?: { band: number; opaque: number };
  /** For each of `bands`, the values that become 0 and 255. Absent where samples are shown as they are. */
  ranges?: StretchRange[];
  /** For one band, in rising order. Colours between them are interpolated. They replace `ranges` and any palette. */
  stops?: ColorStop[];
  usesPalette: boolean;
}

export interface RenderedRaster extends PlacedRaster {
  /** The name is that of a stored key: see SourceSpec. */
  look: RenderOptions;
}
