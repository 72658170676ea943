// A raster's samples in their own type, window by window.

import type { ByteSource } from "../bytes/byte-source.js";
import { reopenBytes } from "../bytes/open-bytes.js";
import { workspace } from "../codecs/blocks/workspace.js";
import { WindowReader } from "../raster/block-image.js";
import type { Raster, StoredImage } from "../raster/raster.js";
import { nodataBytes } from "../raster/sample-types.js";
import type { PixelWindow } from "../raster/source.js";
import { formatOf } from "./registry.js";

/** Addresses in the workspace, valid until the function that gets them returns. */
export interface WindowAddresses {
  /** The chosen bands, interleaved. */
  samples: number;
  /** One byte for each pixel, zero where it has no data. */
  mask?: number;
}

/** Files are opened when their pixels are first needed. */
export class SampleReader {
  private readonly files = new Map<string, Promise<ByteSource>>();
  private readonly levels: Promise<WindowReader[]>[] = [];

  constructor(private readonly raster: Raster) {}

  /** Gathers the window, and any mask of it, in scratch space. Bands count from 0. */
  async read<Result>(
    level: number,
    window: PixelWindow,
    bands: readonly number[],
    use: (addresses: WindowAddresses) => Result,
  ): Promise<Result> {
    this.levels[level] ??= this.openLevel(level);
    const readers = await this.levels[level];
    const reads = readers.map((reader, index) => reader.plan(window, index === 0 ? bands : [0]));
    // While this read waits, another may push blocks that it needs out of the cache.
    while (!reads.every((read) => read.isReady())) await Promise.all(reads.map((read) => read.prepare()));
    workspace().begin(Math.max(...readers.map((reader) => reader.cacheBytes)));
    // Cached blocks go first for the same reason: decoding pushes them out.
    const remainders = reads.map((read) => read.copyCached());
    const [samples, mask] = remainders.map((finish) => finish());
    return use({ samples, mask });
  }

  async close(): Promise<void> {
    for (const bytes of this.files.values()) (await bytes).close();
  }

  private async openLevel(level: number): Promise<WindowReader[]> {
    const { image, mask } = this.raster.levels[level];
    const reader = await this.openImage(image, this.raster.bands[0].nodata);
    return mask ? [reader, await this.openImage(mask)] : [reader];
  }

  private async openImage(image: StoredImage, nodata?: string): Promise<WindowReader> {
    const bytes = this.files.get(image.file.location) ?? reopenBytes(image.file);
    this.files.set(image.file.location, bytes);
    const fillSample = nodataBytes(nodata, image.sampleType);
    return new WindowReader(await formatOf(image).openBlocks(image, await bytes, fillSample));
  }
}
