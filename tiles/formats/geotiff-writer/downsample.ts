// Downsamples a tile into a quadrant of its parent in the next overview.
import { asNumbers, isFloat, nodataValue, sampleBytes } from "../../raster/sample-types.js";
import { type GeoTiffLayout, type Pixels, TILE_SIDE } from "./layout.js";

/** The part of the child that lies in the image, and the pixel of the parent at which it starts. */
export interface Quadrant {
  width: number;
  height: number;
  start: number;
}

/** Makes one pixel of the parent from the first `count` pixels of `box`: those of the child that are not masked. */
type Reducer = (to: number, box: Int32Array, count: number) => void;

function nearest(layout: GeoTiffLayout, child: Pixels, parent: Pixels): Reducer {
  const pixelBytes = layout.bands.length * sampleBytes(layout.sampleType);
  return (to, box) => {
    for (let byte = 0; byte < pixelBytes; byte++)
      parent.samples[to * pixelBytes + byte] = child.samples[box[0] * pixelBytes + byte];
  };
}

/** Nodata samples are left out and colours are weighted by their alpha, so that edges do not darken. */
function average(layout: GeoTiffLayout, child: Pixels, parent: Pixels): Reducer {
  const { sampleType, bands } = layout;
  const [from, into] = [asNumbers(child.samples, sampleType), asNumbers(parent.samples, sampleType)];
  const step = bands.length;
  const nodata = nodataValue(bands[0].nodata, sampleType) ?? Number.NaN;
  const alpha = layout.premultiplied ? -1 : bands.findLastIndex((band) => band.role === "alpha");
  const isInteger = !isFloat(sampleType);
  return (to, box, count) => {
    for (let band = 0; band < step; band++) {
      let sum = 0;
      let weights = 0;
      for (let index = 0; index < count; index++) {
        const value = from[box[index] * step + band];
        if (value === nodata || Number.isNaN(value)) continue;
        const weight = alpha < 0 || band === alpha ? 1 : from[box[index] * step + alpha];
        sum += value * weight;
        weights += weight;
      }
      const mean = isInteger ? Math.floor(sum / weights + 0.5) : sum / weights;
      into[to * step + band] = weights > 0 && mean !== nodata ? mean : from[box[0] * step + band];
    }
  };
}

export function downsampleInto(
  layout: GeoTiffLayout,
  child: Pixels,
  parent: Pixels,
  { width, height, start }: Quadrant,
): void {
  // A number cannot hold every 64-bit integer.
  const usesNearest = layout.categorical || layout.palette || layout.sampleType.endsWith("int64");
  const reduce = (usesNearest ? nearest : average)(layout, child, parent);
  const box = new Int32Array(4);
  const { mask } = child;
  for (let row = 0; row < height; row += 2) {
    for (let column = 0; column < width; column += 2) {
      let count = 0;
      for (let corner = 0; corner < 4; corner++) {
        const x = column + (corner & 1);
        const y = row + (corner >> 1);
        if (x < width && y < height && (!mask || mask[y * TILE_SIDE + x])) box[count++] = y * TILE_SIDE + x;
      }
      const to = start + (row >> 1) * TILE_SIDE + (column >> 1);
      if (parent.mask) parent.mask[to] = count > 0 ? 255 : 0;
      if (count > 0) reduce(to, box, count);
    }
  }
}
