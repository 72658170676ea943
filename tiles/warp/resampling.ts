/** These blend the pixels around a point, over a wider area when the image shrinks. */
const BLENDING = ["bilinear", "cubic", "cubicspline", "lanczos", "average"] as const;
/** These pick among the pixels that a target pixel covers. */
const RANKING = ["mode", "min", "max", "med", "q1", "q3"] as const;
export const RESAMPLINGS = ["near", ...BLENDING, ...RANKING] as const;

export type Blending = (typeof BLENDING)[number];
export type Ranking = (typeof RANKING)[number];
export type Resampling = (typeof RESAMPLINGS)[number];

export function isBlending(resampling: Resampling): resampling is Blending {
  return (BLENDING as readonly string[]).includes(resampling);
}

export function defaultResampling(sources: readonly { categorical: boolean }[]): Resampling {
  return sources.every((source) => source.categorical) ? "mode" : "bilinear";
}
