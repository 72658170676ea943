// Vector tiles for a map in another projection. OpenLayers reprojects vertices only, so a long edge would stay
// straight where it has to bend, and the edges at which tiles were cut would show. So each path is densified, and each
// polygon is clipped to its tile and split into a fill and an outline that leaves out the tile's edges.
import type { ReadOptions } from "ol/format/Feature.js";
import MVT, { type Options } from "ol/format/MVT.js";
import RenderFeature from "ol/render/Feature.js";
import { type Bounds, growBounds } from "../../../core/geo/extent.js";
import { clipPathToBounds } from "../../../core/geo/paths.js";

/** A property that is "fill" on a polygon to be drawn with no outline, and "outline" on the line that outlines it. */
export const PART = "mapsift:part";

const SEGMENTS_ALONG_TILE = 32;

/** x and y in turn. */
type Path = number[];

function pathsOf(feature: RenderFeature): Path[] {
  const flat = feature.getFlatCoordinates();
  const ends = feature.getEnds() ?? [flat.length];
  return ends.map((end, index) => flat.slice(ends[index - 1] ?? 0, end));
}

function densify(path: Path, maxLength: number): Path {
  const dense = path.slice(0, 2);
  for (let at = 2; at < path.length; at += 2) {
    const [fromX, fromY, toX, toY] = path.slice(at - 2, at + 2);
    const segments = Math.ceil(Math.hypot(toX - fromX, toY - fromY) / maxLength);
    for (let step = 1; step < segments; step++) {
      dense.push(fromX + (toX - fromX) * (step / segments), fromY + (toY - fromY) * (step / segments));
    }
    dense.push(toX, toY);
  }
  return dense;
}

/** Both `ring` and the result are closed. */
function clipRing(ring: Path, box: Bounds): Path {
  const [clipped = []] = clipPathToBounds(ring.slice(2), true, box);
  return clipped.length > 4 ? [...clipped, clipped[0], clipped[1]] : [];
}

/** The runs of a clipped ring that do not follow the box. */
function outlineOf(ring: Path, box: Bounds): Path[] {
  const runs: Path[] = [[]];
  for (let at = 0; at < ring.length; at += 2) {
    const followsBox = box.some((limit, side) => {
      return ring[at - 2 + (side % 2)] === limit && ring[at + (side % 2)] === limit;
    });
    if (followsBox) runs.push([]);
    runs[runs.length - 1].push(ring[at], ring[at + 1]);
  }
  return runs;
}

export class DensifiedMvt extends MVT {
  /** Tiles overlap by this share of their width. That hides the seam between opaque fills, but makes one in others. */
  constructor(
    options: Options<RenderFeature>,
    private readonly overlap: number,
  ) {
    super(options);
  }

  override readFeatures(source: ArrayBuffer, options: ReadOptions = {}): RenderFeature[] {
    const extent = options.extent as Bounds;
    const width = extent[2] - extent[0];
    const box = growBounds(extent, width * this.overlap);

    function densified(
      feature: RenderFeature,
      type: "Polygon" | "MultiLineString",
      paths: Path[],
      part?: string,
    ): RenderFeature[] {
      const dense = paths
        .filter(({ length }) => length > 2)
        .map((path) => densify(path, width / SEGMENTS_ALONG_TILE));
      const ends: number[] = [];
      for (const { length } of dense) ends.push((ends.at(-1) ?? 0) + length);
      const properties = { ...feature.getProperties(), [PART]: part };
      return ends.length > 0
        ? [new RenderFeature(type, dense.flat(), ends, 2, properties, feature.getId())]
        : [];
    }

    return super.readFeatures(source, options).flatMap((feature) => {
      if (feature.getType().endsWith("Point")) return feature;
      if (feature.getType().endsWith("LineString"))
        return densified(feature, "MultiLineString", pathsOf(feature));
      const rings = pathsOf(feature).map((ring) => clipRing(ring, box));
      const outline = rings.flatMap((ring) => outlineOf(ring, box));
      return [
        ...densified(feature, "Polygon", rings, "fill"),
        ...densified(feature, "MultiLineString", outline, "outline"),
      ];
    });
  }
}
