// A raster's samples in their own type, window by window.

import type { ByteSource, FileRef } from "../bytes/byte-source.js";
import { reopenBytes } from "../bytes/open-bytes.js";
import { type BlockImage, readWindows, WindowReader } from "../raster/block-image.js";
import type { Raster, StoredLevel } from "../raster/raster.js";
import { nodataBytes } from "../raster/sample-types.js";
import type { PixelWindow } from "../raster/source.js";
import { openTiffImage } from "./tiff/blocks.js";

/** Addresses in the workspace, good until the function that gets them returns. */
export interface WindowAddresses {
  /** The chosen bands, interleaved. */
  samples: number;
  /** One byte for each pixel, zero where it is void. */
  mask?: number;
}

/** Files are opened when their pixels are first needed. */
export class SampleReader {
  private readonly files = new Map<string, Promise<ByteSource>>();
  private readonly levels: Promise<WindowReader[]>[] = [];

  constructor(private readonly raster: Raster) {}

  /** Bands count from 0. */
  async read<Result>(
    level: number,
    window: PixelWindow,
    bands: readonly number[],
    use: (addresses: WindowAddresses) => Result,
  ): Promise<Result> {
    this.levels[level] ??= this.openLevel(this.raster.levels[level]);
    const wanted = (await this.levels[level]).map((reader, index) => ({
      reader,
      bands: index === 0 ? bands : [0],
    }));
    return readWindows(window, wanted, ([samples, mask]) => use({ samples, mask }));
  }

  async close(): Promise<void> {
    for (const bytes of this.files.values()) (await bytes).close();
  }

  private async openLevel({ image, mask }: StoredLevel): Promise<WindowReader[]> {
    const images = [await this.openImage(image, this.raster.bands[0].nodata)];
    if (mask) images.push(await this.openImage(mask, undefined));
    return images.map((opened) => new WindowReader(opened));
  }

  private async openImage(layout: StoredLevel["image"], nodata: string | undefined): Promise<BlockImage> {
    const bytes = await this.openFile(layout.file);
    if (layout.format === "GeoTIFF")
      return openTiffImage(layout, bytes, nodataBytes(nodata, layout.sampleType));
    return (await import("./picture.js")).openPictureImage(layout, bytes);
  }

  private openFile(file: FileRef): Promise<ByteSource> {
    const bytes = this.files.get(file.location) ?? reopenBytes(file);
    this.files.set(file.location, bytes);
    return bytes;
  }
}
