// Reads downloaded blocks as one image. It makes no request, so any thread or machine can open it.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { LRUCache } from "lru-cache";
import type { Crs } from "../../../core/crs/index.js";
import { errorCode } from "../../../core/errors.js";
import { decodeToRgba } from "../../codecs/decode/decode.js";
import { intersect, type RasterSource } from "../../raster/source.js";
import { type BlockGrid, blockFileName, blocksIn } from "./blocks.js";
import { MissingPixelsError } from "./missing.js";

const CACHE_BYTES = 128 * 2 ** 20;

export interface WmsSpec {
  kind: "wms";
  name: string;
  /** Absolute. */
  folder: string;
  crs: Crs;
  grid: BlockGrid;
  opaque: boolean;
}

export function openWmsSource({ name, folder, crs, grid, opaque }: WmsSpec): RasterSource {
  const decoded = new LRUCache<string, Buffer>({
    maxSize: CACHE_BYTES,
    sizeCalculation: (rgba) => rgba.length + 1,
    ignoreFetchAbort: true,
    async fetchMethod(fileName) {
      const image = await readFile(join(folder, fileName)).catch((error) => {
        throw errorCode(error) === "ENOENT"
          ? new MissingPixelsError(`Part of ${name} was not fetched.`)
          : error;
      });
      return image.length === 0 ? image : decodeToRgba(image);
    },
  });
  const { width, height, blockWidth, blockHeight, geoTransform } = grid;
  return {
    name,
    crs,
    geoTransform,
    levels: [{ width, height, blockWidth, blockHeight }],
    categorical: false,
    opaque,
    async readRgba(_level, window, target, strideBytes) {
      for (const block of blocksIn(grid, window)) {
        const rgba = await decoded.forceFetch(blockFileName(block));
        const part = intersect(block.kept, window);
        const { requested } = block;
        for (let row = part.top; row < part.top + part.height; row++) {
          const from = ((row - requested.top) * requested.width + part.left - requested.left) * 4;
          const to = (row - window.top) * strideBytes + (part.left - window.left) * 4;
          if (rgba.length === 0) target.fill(0, to, to + part.width * 4);
          else rgba.copy(target, to, from, from + part.width * 4);
        }
      }
    },
    async close() {
      decoded.clear();
    },
  };
}
