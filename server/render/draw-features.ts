// Projects features from degrees to the pixels of a view, and paints them.
import { createTransform, WGS84, worldWidth } from "../../core/crs/index.js";
import type { LonLatBounds, Point } from "../../core/geo/extent.js";
import { boxOf, clipPath } from "../../core/geo/paths.js";
import type { Viewport } from "../../tiles/raster/viewport.js";
import type { Canvas } from "./canvas.js";
import type { Path } from "./coverage.js";
import { type FeatureDrawing, MARK_BYTES } from "./job.js";
import { Painter } from "./painter.js";

const WKB_POLYGON = 3;
/** A straight segment bends when it is projected, so none stays longer than this fraction of the box. */
const MAX_STEP_LENGTH = 1 / 48;
const MAX_WORLD_COPIES = 8;
const COPY_MARGIN_PIXELS = 64;

function dataViewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Reads the WKB of `FeatureDrawing.shapes`. Coordinates come out as fractions of the box, from 0 to 1 inside it. */
function* readPaths(
  shapes: Uint8Array,
  box: LonLatBounds,
): Generator<{ path: Path; ring?: "outer" | "hole" }> {
  const [west, south, east, north] = box;
  const data = dataViewOf(shapes);
  let offset = 0;
  const readCount = (): number => {
    offset += 4;
    return data.getUint32(offset - 4, true);
  };
  while (offset < shapes.length) {
    offset++;
    const isPolygon = readCount() === WKB_POLYGON;
    const pathCount = isPolygon ? readCount() : 1;
    for (let index = 0; index < pathCount; index++) {
      const path: Path = [];
      for (let left = readCount(); left > 0; left--, offset += 16) {
        const x = (data.getFloat64(offset, true) - west) / (east - west);
        const y = (data.getFloat64(offset + 8, true) - south) / (north - south);
        if (Number.isFinite(x + y)) path.push(x, y);
      }
      const ring = index === 0 ? "outer" : "hole";
      yield { path, ring: isPolygon ? ring : undefined };
    }
  }
}

class Projector {
  private readonly transform;
  /** In pixels, where the CRS repeats the world. */
  private readonly period?: number;

  constructor(private readonly view: Viewport) {
    this.transform = createTransform(WGS84, view.crs);
    const period = worldWidth(view.crs);
    this.period = period && (period * view.width) / (view.bounds[2] - view.bounds[0]);
  }

  point(lon: number, lat: number): Point | undefined {
    const { bounds, width, height } = this.view;
    const point = this.transform(lon, lat);
    if (!point) return undefined;
    point[0] = ((point[0] - bounds[0]) / (bounds[2] - bounds[0])) * width;
    point[1] = ((bounds[3] - point[1]) / (bounds[3] - bounds[1])) * height;
    return point;
  }

  /** Takes fractions of the box. Vertices that the CRS cannot show are left out. */
  path(fractions: Path, [west, south, east, north]: LonLatBounds): Path {
    const pixels: Path = [];
    const period = this.period;
    for (let to = 0, from = 0; to < fractions.length; from = to, to += 2) {
      const spanX = fractions[to] - fractions[from];
      const spanY = fractions[to + 1] - fractions[from + 1];
      const steps = Math.ceil(Math.max(Math.abs(spanX), Math.abs(spanY)) / MAX_STEP_LENGTH) || 1;
      for (let step = 1; step <= steps; step++) {
        const lon = west + (fractions[from] + (spanX * step) / steps) * (east - west);
        const lat = south + (fractions[from + 1] + (spanY * step) / steps) * (north - south);
        const point = this.point(lon, lat);
        if (!point) continue;
        // A path that crosses the edge of the world carries on beyond it.
        const previousX = pixels.at(-2) ?? point[0];
        const jump = period ? Math.round((point[0] - previousX) / period) * period : 0;
        pixels.push(point[0] - jump, point[1]);
      }
    }
    return pixels;
  }

  /** Calls back with each sideways shift that brings this range of x into view. */
  forEachWorldCopy(minX: number, maxX: number, draw: (shift: number) => void): void {
    const period = this.period;
    if (!period) {
      draw(0);
      return;
    }
    const first = Math.ceil((-COPY_MARGIN_PIXELS - maxX) / period);
    const count = Math.floor((this.view.width + COPY_MARGIN_PIXELS - minX) / period) - first + 1;
    for (let copy = 0; copy < Math.min(count, MAX_WORLD_COPIES); copy++) draw((first + copy) * period);
  }
}

function addShapes(painter: Painter, projector: Projector, shapes: Uint8Array, box: LonLatBounds): void {
  for (const { path, ring } of readPaths(shapes, box)) {
    for (const piece of clipPath(path, ring !== undefined, 0, 1)) {
      if (ring) piece.push(piece[0], piece[1]);
      const pixels = projector.path(piece, box);
      const [minX, , maxX] = boxOf(pixels);
      projector.forEachWorldCopy(minX, maxX, (shift) => {
        const copy =
          shift === 0 ? pixels : pixels.map((value, index) => (index % 2 === 0 ? value + shift : value));
        if (ring) painter.addRing(copy, ring === "hole");
        else painter.addLine(copy);
      });
    }
  }
}

export function drawFeatures(canvas: Canvas, view: Viewport, drawing: FeatureDrawing): void {
  const painter = new Painter(canvas, drawing);
  const projector = new Projector(view);
  for (const box of drawing.boxes) addShapes(painter, projector, drawing.shapes, box);

  const marks = dataViewOf(drawing.marks);
  for (let offset = 0; offset < marks.byteLength; offset += MARK_BYTES) {
    const point = projector.point(marks.getFloat64(offset), marks.getFloat64(offset + 8));
    if (!point) continue;
    const [x, y] = point;
    const isPoint = marks.getUint8(offset + 16) === 1;
    projector.forEachWorldCopy(x, x, (shift) => {
      if (isPoint) painter.addPoint(x + shift, y);
      else painter.addTinyShape(x + shift, y, drawing.cellPixels * Math.SQRT2);
    });
  }
  painter.paint();
}
