import { type ByteSource, truncatedError } from "../../bytes/byte-source.js";

const PAGE_ITEMS = 4096;

/** An array of whole numbers that stays in the file, as the block offsets of a large image run to megabytes. */
export interface StoredNumbers {
  offset: number;
  itemBytes: number;
  length: number;
}

export type NumberList = number[] | StoredNumbers;

/** Reads a list a page at a time. */
export class NumberTable {
  private readonly pages = new Map<number, Float64Array>();

  constructor(
    private readonly bytes: ByteSource,
    private readonly list: NumberList,
    private readonly littleEndian: boolean,
  ) {}

  /** Makes the items from `start` up to `end` ready for `at`. */
  async load(start: number, end: number): Promise<void> {
    if (Array.isArray(this.list)) return;
    for (let page = Math.floor(start / PAGE_ITEMS); page * PAGE_ITEMS < end; page++) {
      if (!this.pages.has(page)) this.pages.set(page, await this.readPage(this.list, page * PAGE_ITEMS));
    }
  }

  at(index: number): number {
    if (Array.isArray(this.list)) return this.list[index];
    return (this.pages.get(Math.floor(index / PAGE_ITEMS)) as Float64Array)[index % PAGE_ITEMS];
  }

  private async readPage({ offset, itemBytes, length }: StoredNumbers, first: number): Promise<Float64Array> {
    const end = offset + length * itemBytes;
    if (end > this.bytes.file.size) throw truncatedError(this.bytes.file, end);
    const page = new Float64Array(Math.min(PAGE_ITEMS, length - first));
    const stored = await this.bytes.read(offset + first * itemBytes, page.length * itemBytes);
    const view = new DataView(stored.buffer, stored.byteOffset, stored.length);
    for (let index = 0; index < page.length; index++) {
      if (itemBytes === 1) page[index] = stored[index];
      else if (itemBytes === 2) page[index] = view.getUint16(index * 2, this.littleEndian);
      else if (itemBytes === 4) page[index] = view.getUint32(index * 4, this.littleEndian);
      else page[index] = Number(view.getBigUint64(index * 8, this.littleEndian));
    }
    return page;
  }
}
