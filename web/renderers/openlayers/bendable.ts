// Vector tiles for a map in another projection. OpenLayers moves their vertices and nothing else, so a
// long edge would stay straight where it has to bend, and the edges at which tiles were cut would show.
import type { ReadOptions } from "ol/format/Feature.js";
import MVT, { type Options } from "ol/format/MVT.js";
import RenderFeature from "ol/render/Feature.js";

/** Marks a polygon that has no outline of its own, and the line that is its outline. */
export const PART = "mapsift:part";

const PIECES_ALONG_TILE = 32;

type Path = number[][];

function pathsOf(feature: RenderFeature): Path[] {
  const flat = feature.getFlatCoordinates();
  const ends = feature.getEnds() ?? [flat.length];
  return ends.map((end, index) => {
    const start = ends[index - 1] ?? 0;
    return Array.from({ length: (end - start) / 2 }, (_, at) =>
      flat.slice(start + 2 * at, start + 2 * at + 2),
    );
  });
}

function between([x0, y0]: number[], [x1, y1]: number[], share: number): number[] {
  return [x0 + (x1 - x0) * share, y0 + (y1 - y0) * share];
}

function divide(path: Path, longest: number): Path {
  return path.flatMap((to, index) => {
    const from = path[index - 1] ?? to;
    const pieces = Math.max(1, Math.ceil(Math.hypot(to[0] - from[0], to[1] - from[1]) / longest));
    return Array.from({ length: pieces }, (_, piece) =>
      piece === pieces - 1 ? to : between(from, to, (piece + 1) / pieces),
    );
  });
}

/** Sutherland and Hodgman's clipping, against one side of the box after another. */
function clipRing(ring: Path, box: number[]): Path {
  const clipped = box.reduce((points, limit, side) => {
    const axis = side % 2;
    const isInside = (point: number[]): boolean => (side < 2 ? point[axis] >= limit : point[axis] <= limit);
    return points.flatMap((to, index) => {
      const from = points.at(index - 1) as number[];
      const kept = isInside(to) ? [to] : [];
      if (isInside(from) === isInside(to)) return kept;
      return [between(from, to, (limit - from[axis]) / (to[axis] - from[axis])).with(axis, limit), ...kept];
    });
  }, ring);
  return clipped.length > 2 ? [...clipped, clipped[0]] : [];
}

/** The runs of a clipped ring that do not follow the box. */
function outlineOf(ring: Path, box: number[]): Path[] {
  const runs: Path[] = [[]];
  for (const [index, to] of ring.entries()) {
    const from = ring[index - 1];
    if (from && box.some((limit, side) => from[side % 2] === limit && to[side % 2] === limit)) runs.push([]);
    runs[runs.length - 1].push(to);
  }
  return runs;
}

export class BendableMvt extends MVT {
  /** `overlap` is a share of a tile. It hides the hairline between opaque fills, and would draw one between others. */
  constructor(
    options: Options<RenderFeature>,
    private readonly overlap: number,
  ) {
    super(options);
  }

  override readFeatures(source: ArrayBuffer, options: ReadOptions = {}): RenderFeature[] {
    const [west, south, east, north] = options.extent ?? [];
    const margin = (east - west) * this.overlap;
    const box = [west - margin, south - margin, east + margin, north + margin];

    function remake(
      feature: RenderFeature,
      type: "Polygon" | "MultiLineString",
      paths: Path[],
      part?: string,
    ): RenderFeature[] {
      const divided = paths
        .filter(({ length }) => length > 1)
        .map((path) => divide(path, (east - west) / PIECES_ALONG_TILE));
      const ends: number[] = [];
      for (const { length } of divided) ends.push((ends.at(-1) ?? 0) + 2 * length);
      const properties = { ...feature.getProperties(), [PART]: part };
      return ends.length > 0
        ? [new RenderFeature(type, divided.flat(2), ends, 2, properties, feature.getId())]
        : [];
    }

    return super.readFeatures(source, options).flatMap((feature) => {
      if (feature.getType().endsWith("Point")) return feature;
      if (feature.getType().endsWith("LineString"))
        return remake(feature, "MultiLineString", pathsOf(feature));
      const rings = pathsOf(feature).map((ring) => clipRing(ring.slice(1), box));
      const outline = rings.flatMap((ring) => outlineOf(ring, box));
      return [
        ...remake(feature, "Polygon", rings, "fill"),
        ...remake(feature, "MultiLineString", outline, "outline"),
      ];
    });
  }
}
