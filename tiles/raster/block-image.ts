import { type CachedBlocks, workspace } from "../codecs/blocks/workspace.js";
import { type SampleType, sampleBytes } from "./sample-types.js";
import { intersect, type PixelWindow, type RasterLevel } from "./source.js";

/** Writes one block's samples at an address of the workspace: little-endian, row by row, bands interleaved. */
export type BlockDecoder = (address: number) => void;

/** Stored samples. Blocks are numbered row by row, and in a planar image band after band. */
export interface BlockImage extends RasterLevel {
  bandCount: number;
  sampleType: SampleType;
  planar: boolean;
  /** Does the asynchronous work, such as fetching, so that the block can then be decoded synchronously. */
  prepare(block: number): Promise<BlockDecoder>;
}

/** Strips are as wide as the image, so this many rows stay cached for the next window across. */
const CACHED_STRIP_ROWS = 2200;
const MAX_STRIP_CACHE_BYTES = 192 * 2 ** 20;
/** Four blocks meet at a corner, in one file or in a mosaic, and the ring buffer wastes part of a fifth. */
const CACHED_BLOCKS = 5;
const MAX_CACHE_BYTES = 2 ** 30;

/** Neighbouring bands of one plane, and where they go in a pixel of the window. Offsets count bands. */
interface BandRun {
  plane: number;
  from: number;
  to: number;
  count: number;
}

/** A block that meets a window, and the bands to copy from it. */
interface Piece extends PixelWindow {
  block: number;
  runs: BandRun[];
}

function bandRuns(bands: readonly number[], planar: boolean): BandRun[] {
  const runs: BandRun[] = [];
  for (const [to, band] of bands.entries()) {
    const last = runs.at(-1);
    if (!planar && last && last.from + last.count === band) last.count++;
    else runs.push({ plane: planar ? band : 0, from: planar ? 0 : band, to, count: 1 });
  }
  return runs;
}

function piecesUnder(image: BlockImage, window: PixelWindow, bands: readonly number[]): Piece[] {
  const { blockWidth: width, blockHeight: height } = image;
  const [across, down] = [Math.ceil(image.width / width), Math.ceil(image.height / height)];
  const [firstColumn, firstRow] = [Math.floor(window.left / width), Math.floor(window.top / height)];
  const allRuns = bandRuns(bands, image.planar);
  const pieces: Piece[] = [];
  for (const plane of new Set(allRuns.map((run) => run.plane))) {
    const runs = allRuns.filter((run) => run.plane === plane);
    for (let row = firstRow; row * height < window.top + window.height; row++) {
      for (let column = firstColumn; column * width < window.left + window.width; column++) {
        const block = (plane * down + row) * across + column;
        pieces.push({ left: column * width, top: row * height, width, height, block, runs });
      }
    }
  }
  return pieces;
}

/** Reads windows of an image through the thread's block cache. */
export class WindowReader {
  private readonly cached: CachedBlocks = new Map();
  private readonly blockPixelBytes: number;
  private readonly blockBytes: number;
  /** What `Workspace.begin` must be given before a copy. Memory is only taken as blocks fill it. */
  readonly cacheBytes: number;

  constructor(readonly image: BlockImage) {
    const bytes = sampleBytes(image.sampleType);
    this.blockPixelBytes = bytes * (image.planar ? 1 : image.bandCount);
    this.blockBytes = this.blockPixelBytes * image.blockWidth * image.blockHeight;
    const rows = Math.min(image.height, CACHED_STRIP_ROWS + image.blockHeight);
    const columnBytes = bytes * image.bandCount * image.blockWidth * rows;
    const cornerBytes = CACHED_BLOCKS * this.blockBytes * (image.planar ? image.bandCount : 1);
    this.cacheBytes = Math.max(
      Math.min(cornerBytes, MAX_CACHE_BYTES),
      Math.min(columnBytes, MAX_STRIP_CACHE_BYTES),
    );
  }

  /** Starts a read of these bands, counted from 0. */
  plan(window: PixelWindow, bands: readonly number[]): WindowRead {
    const { image, cached, blockBytes, blockPixelBytes: step } = this;
    const space = workspace();
    const bytes = sampleBytes(image.sampleType);
    const pixelBytes = bands.length * bytes;
    const pieces = piecesUnder(image, window, bands);
    const decoders = new Map<number, BlockDecoder>();
    const missing = (): number[] =>
      pieces.map((piece) => piece.block).filter((block) => !cached.has(block) && !decoders.has(block));

    function copy(piece: Piece, target: number): void {
      const { block } = piece;
      const address =
        cached.get(block) ?? space.cache(cached, block, blockBytes, decoders.get(block) as BlockDecoder);
      const { left, top, width, height } = intersect(piece, window);
      const from = address + ((top - piece.top) * piece.width + left - piece.left) * step;
      const to = target + ((top - window.top) * window.width + left - window.left) * pixelBytes;
      for (const run of piece.runs) {
        space.kernels.copyPixels(
          from + run.from * bytes,
          step,
          step * piece.width,
          to + run.to * bytes,
          pixelBytes,
          pixelBytes * window.width,
          run.count * bytes,
          width,
          height,
        );
      }
    }

    return {
      isReady: () => missing().length === 0,
      async prepare() {
        const blocks = missing();
        const prepared = await Promise.all(blocks.map((block) => image.prepare(block)));
        for (const [index, decoder] of prepared.entries()) decoders.set(blocks[index], decoder);
      },
      copyCached() {
        const target = space.scratch(window.width * window.height * pixelBytes);
        const waiting = pieces.filter((piece) => !cached.has(piece.block));
        for (const piece of pieces) if (cached.has(piece.block)) copy(piece, target);
        return () => {
          for (const piece of waiting) copy(piece, target);
          return target;
        };
      },
    };
  }
}

interface WindowRead {
  isReady(): boolean;
  prepare(): Promise<void>;
  /** Copies what the cache holds to scratch space. The function it gives decodes the rest, and gives the address. */
  copyCached(): () => number;
}
