import { type Bounds, type Point, pointsBounds } from "../geo/extent.js";
import { type Crs, isSameCrs, WGS84 } from "./crs.js";
import { parseProjString } from "./proj-string.js";
import { createTransform, type Transform, worldWidth } from "./transform.js";

const EDGE_STEPS = 64;
/** The inside is sampled too, as the edges of a satellite's full-disc image lie off the Earth. */
const INSIDE_STEPS = 16;
/** The edges of a box this small are so straight that a few points trace them to within a metre. */
const SMALL_BOX = { metres: 50_000, edgeSteps: 8 };
const BISECTIONS = 24;
/** Where a pole is infinitely far away, as in Mercator, this latitude stands in for it. */
const NEAR_POLE = 89.9;

/** Bisects between a point that transforms and one that does not, and gives the last that does. */
function lastOnEarth(locate: Transform, inside: Point, outside: Point): Point | undefined {
  for (let step = 0; step < BISECTIONS; step++) {
    const middle: Point = [(inside[0] + outside[0]) / 2, (inside[1] + outside[1]) / 2];
    if (locate(...middle)) inside = middle;
    else outside = middle;
  }
  return locate(...inside);
}

/** Transforms evenly spread points of the unit square, and the points between them on the Earth's limb. */
function sampleSquare(locate: Transform, edgeSteps: number, insideSteps: number): Point[] {
  const points: (Point | undefined)[] = [];
  const walk = (steps: number, at: (fraction: number) => Point): void => {
    let previous: Point | undefined;
    for (let step = 0; step <= steps; step++) {
      const here = at(step / steps);
      const point = locate(...here);
      if (step > 0 && Boolean(point) !== Boolean(previous)) {
        const before = at((step - 1) / steps);
        points.push(point ? lastOnEarth(locate, here, before) : lastOnEarth(locate, before, here));
      }
      points.push(point);
      previous = point;
    }
  };
  for (let line = 0; line <= insideSteps; line++) {
    // The middle lines are as fine as the edges, which may be poles that do not transform.
    const steps = (2 * line) % insideSteps === 0 ? edgeSteps : insideSteps;
    walk(steps, (fraction) => [fraction, line / insideSteps]);
    walk(steps, (fraction) => [line / insideSteps, fraction]);
  }
  return points.filter((point) => point !== undefined);
}

/** The shortest interval of a repeating axis that holds all of `xs`. It starts within the central world. */
function shortestSpan(xs: number[], period: number, center: number): [number, number] {
  const start = center - period / 2;
  const wrapped = xs.map((x) => x - Math.floor((x - start) / period) * period).sort((a, b) => a - b);
  let span: [number, number] = [wrapped[0], wrapped[wrapped.length - 1]];
  for (let index = 1; index < wrapped.length; index++) {
    const end = wrapped[index - 1] + period;
    if (end - wrapped[index] < span[1] - span[0]) span = [wrapped[index], end];
  }
  const gap = period - (span[1] - span[0]);
  if (gap <= (1.01 * period) / EDGE_STEPS) return [start, start + period];
  // Rounding may put an edge that lies on the antimeridian at the far side of the world.
  if (span[0] > start + period * (1 - 1e-12)) return [start, span[1] - period];
  return span;
}

/**
 * The box in `to` around a box in `from`, or undefined when none of it is on the Earth. Across the
 * antimeridian, maxX lies beyond the edge of the world: 178 to 182. A box that holds a pole spans all longitudes.
 */
export function transformBounds(bounds: Bounds, from: Crs, to: Crs): Bounds | undefined {
  const [minX, minY, maxX, maxY] = bounds;
  const period = worldWidth(to);
  if (isSameCrs(from, to) && period === undefined) return [...bounds];
  const transform = createTransform(from, to);
  const locate: Transform = (u, v) => transform(minX + u * (maxX - minX), minY + v * (maxY - minY));
  const isSmall = Math.max(maxX - minX, maxY - minY) * from.metresPerUnit < SMALL_BOX.metres;
  const points = isSmall
    ? sampleSquare(locate, SMALL_BOX.edgeSteps, 1)
    : sampleSquare(locate, EDGE_STEPS, INSIDE_STEPS);
  if (points.length === 0) return undefined;

  if (period === undefined) return pointsBounds(points);

  const xs = points.map((point) => point[0]);
  const ys = points.map((point) => point[1]);
  const toTarget = createTransform(WGS84, to);
  const center = to.geographic ? 0 : Number(parseProjString(to.proj).x_0 ?? 0) / to.metresPerUnit;
  let [west, east] = shortestSpan(xs, period, center);
  const toSource = createTransform(WGS84, from);
  for (const sign of worldWidth(from) === undefined ? [1, -1] : []) {
    const pole = toSource(0, sign * 90);
    if (!pole || pole[0] <= minX || pole[0] >= maxX || pole[1] <= minY || pole[1] >= maxY) continue;
    [west, east] = [center - period / 2, center + period / 2];
    const top = toTarget(0, sign * 90) ?? toTarget(0, sign * NEAR_POLE);
    if (top) ys.push(top[1]);
  }
  return [west, Math.min(...ys), east, Math.max(...ys)];
}
