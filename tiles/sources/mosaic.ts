// Sheets of one pixel grid as one picture.
import { crsToPixel, movedOrigin } from "../raster/placement.js";
import { intersect, type PixelWindow, type RasterLevel, type RasterSource } from "../raster/source.js";

/** Lays a row of straight-alpha pixels over another. */
function layOver(top: Uint8Array, from: number, bottom: Uint8Array, to: number, count: number): void {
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

/** Where each sheet lies at each level. An overview is usable only if it still puts them all on one grid. */
function placeLevels(sheets: RasterSource[], windows: PixelWindow[]): PixelWindow[][] {
  const placed = [windows];
  for (let level = 1; sheets.every((sheet) => sheet.levels[level]); level++) {
    const factor = windows[0].width / sheets[0].levels[level].width;
    const shrunk = windows.map(({ left, top, width, height }) => ({
      left: left / factor,
      top: top / factor,
      width: width / factor,
      height: height / factor,
    }));
    const isExact = shrunk.every(({ left, top, width, height }, index) => {
      const stored = sheets[index].levels[level];
      return (
        Number.isInteger(left) && Number.isInteger(top) && width === stored.width && height === stored.height
      );
    });
    if (!isExact) break;
    placed.push(shrunk);
  }
  return placed;
}

function spanOf(windows: PixelWindow[], { blockWidth, blockHeight }: RasterLevel): RasterLevel {
  const width = windows.reduce((most, window) => Math.max(most, window.left + window.width), 0);
  const height = windows.reduce((most, window) => Math.max(most, window.top + window.height), 0);
  return { width, height, blockWidth, blockHeight };
}

/** Later sheets lie on top. */
export function joinSheets(sheets: RasterSource[]): RasterSource {
  const [first] = sheets;
  const corners = sheets.map(({ geoTransform }) =>
    crsToPixel(first.geoTransform, geoTransform[0], geoTransform[3]).map(Math.round),
  );
  const [left, top] = [0, 1].map((axis) =>
    corners.reduce((least, corner) => Math.min(least, corner[axis]), 0),
  );
  const windows = sheets.map(({ levels: [{ width, height }] }, index) => ({
    left: corners[index][0] - left,
    top: corners[index][1] - top,
    width,
    height,
  }));
  const placed = placeLevels(sheets, windows);

  return {
    name: `${first.name} and ${sheets.length - 1} more`,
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
      for (const [index, place] of placed[level].entries()) {
        const part = overlap(place, window);
        if (!part) continue;
        const sheet = sheets[index];
        const inSheet = { ...part, left: part.left - place.left, top: part.top - place.top };
        const start = (part.top - window.top) * strideBytes + (part.left - window.left) * 4;
        if (sheet.opaque || !drawn.some((earlier) => overlap(earlier, part))) {
          await sheet.readRgba(level, inSheet, target.subarray(start), strideBytes);
        } else {
          const pixels = new Uint8Array(part.width * part.height * 4);
          await sheet.readRgba(level, inSheet, pixels, part.width * 4);
          for (let row = 0; row < part.height; row++)
            layOver(pixels, row * part.width * 4, target, start + row * strideBytes, part.width);
        }
        drawn.push(part);
      }
    },
    async close() {
      for (const sheet of sheets) await sheet.close();
    },
  };
}
