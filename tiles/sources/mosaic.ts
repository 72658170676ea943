// Rasters of one pixel grid as one image.
import { crsToPixel, movedOrigin } from "../raster/placement.js";
import { intersect, type PixelWindow, type RasterLevel, type RasterSource } from "../raster/source.js";

/** Composites a row of straight-alpha pixels over another (Porter-Duff "over"). */
function compositeOver(top: Uint8Array, from: number, bottom: Uint8Array, to: number, count: number): void {
  for (let pixel = 0; pixel < count; pixel++, from += 4, to += 4) {
    const alpha = top[from + 3];
    if (alpha === 0) continue;
    const showing = (bottom[to + 3] * (255 - alpha)) / 255;
    for (let channel = 0; channel < 3; channel++) {
      bottom[to + channel] =
        (top[from + channel] * alpha + bottom[to + channel] * showing) / (alpha + showing) + 0.5;
    }
    bottom[to + 3] = alpha + showing + 0.5;
  }
}

function overlap(a: PixelWindow, b: PixelWindow): PixelWindow | undefined {
  const shared = intersect(a, b);
  return shared.width > 0 && shared.height > 0 ? shared : undefined;
}

/** Where each source lies at each level. An overview is usable only if it still puts them all on one grid. */
function placeLevels(sources: RasterSource[], windows: PixelWindow[]): PixelWindow[][] {
  const placed = [windows];
  for (let level = 1; sources.every((source) => source.levels[level]); level++) {
    const factor = windows[0].width / sources[0].levels[level].width;
    const shrunk = windows.map(({ left, top, width, height }) => ({
      left: left / factor,
      top: top / factor,
      width: width / factor,
      height: height / factor,
    }));
    const isExact = shrunk.every(({ left, top, width, height }, index) => {
      const stored = sources[index].levels[level];
      return [left, top].every(Number.isInteger) && width === stored.width && height === stored.height;
    });
    if (!isExact) break;
    placed.push(shrunk);
  }
  return placed;
}

function spanOf(windows: PixelWindow[], { blockWidth, blockHeight }: RasterLevel): RasterLevel {
  const width = windows.reduce((max, window) => Math.max(max, window.left + window.width), 0);
  const height = windows.reduce((max, window) => Math.max(max, window.top + window.height), 0);
  return { width, height, blockWidth, blockHeight };
}

/** Later sources lie on top. */
export function joinMosaic(sources: RasterSource[]): RasterSource {
  const [first] = sources;
  const corners = sources.map(({ geoTransform }) =>
    crsToPixel(first.geoTransform, geoTransform[0], geoTransform[3]).map(Math.round),
  );
  const [left, top] = [0, 1].map((axis) => corners.reduce((min, corner) => Math.min(min, corner[axis]), 0));
  const windows = sources.map(({ levels: [{ width, height }] }, index) => ({
    left: corners[index][0] - left,
    top: corners[index][1] - top,
    width,
    height,
  }));
  const placed = placeLevels(sources, windows);

  return {
    name: `${first.name} and ${sources.length - 1} more`,
    crs: first.crs,
    geoTransform: movedOrigin(first.geoTransform, left, top),
    levels: placed.map((atLevel, level) => spanOf(atLevel, first.levels[level])),
    pieces: windows,
    categorical: first.categorical,
    opaque: false,
    async readRgba(level, window, target, strideBytes) {
      for (let row = 0; row < window.height; row++)
        target.fill(0, row * strideBytes, row * strideBytes + window.width * 4);
      const drawn: PixelWindow[] = [];
      for (const [index, placement] of placed[level].entries()) {
        const part = overlap(placement, window);
        if (!part) continue;
        const source = sources[index];
        const inSource = { ...part, left: part.left - placement.left, top: part.top - placement.top };
        const start = (part.top - window.top) * strideBytes + (part.left - window.left) * 4;
        if (source.opaque || !drawn.some((earlier) => overlap(earlier, part))) {
          await source.readRgba(level, inSource, target.subarray(start), strideBytes);
        } else {
          const pixels = new Uint8Array(part.width * part.height * 4);
          await source.readRgba(level, inSource, pixels, part.width * 4);
          for (let row = 0; row < part.height; row++)
            compositeOver(pixels, row * part.width * 4, target, start + row * strideBytes, part.width);
        }
        drawn.push(part);
      }
    },
    async close() {
      for (const source of sources) await source.close();
    },
  };
}
