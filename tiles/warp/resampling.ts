/** Convolution kernels. They widen when the image shrinks. */
const BLENDING = ["bilinear", "cubic", "cubicspline", "lanczos", "average"] as const;
/** Order statistics and the mode of the source pixels that a target pixel covers. */
const RANKING = ["mode", "min", "max", "med", "q1", "q3"] as const;
export const RESAMPLINGS = ["near", ...BLENDING, ...RANKING] as const;

export type Blending = (typeof BLENDING)[number];
export type Ranking = (typeof RANKING)[number];
export type Resampling = (typeof RESAMPLINGS)[number];

export function isBlending(resampling: Resampling): resampling is Blending {
  return (BLENDING as readonly string[]).includes(resampling);
}

export const QUANTILES = { min: 0, q1: 0.25, med: 0.5, q3: 0.75, max: 1 };
/** A source pixel that a target pixel overlaps by less than this does not count as touched. */
const MIN_OVERLAP_PIXELS = 0.01;

/**
 * How far a ranking method looks from a target pixel's centre, in source pixels. The mode counts the pixels whose
 * centres are covered, and the others every pixel that is touched.
 */
export function rankRadius(method: Ranking, scale: number): number {
  return Math.max(0, scale / 2 - (method === "mode" ? 0.5 : MIN_OVERLAP_PIXELS));
}

export function defaultResampling(sources: readonly { categorical: boolean }[]): Resampling {
  return sources.every((source) => source.categorical) ? "mode" : "bilinear";
}
