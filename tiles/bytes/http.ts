// A file on a web server, read in ranges.
import { LRUCache } from "lru-cache";
import { InputError } from "../../core/errors.js";
import type { ByteSource, FileRef } from "./byte-source.js";
import { publicName, type RangeAnswer, requestRange } from "./range-request.js";

const CHUNK_BYTES = 32 * 1024;
const CACHE_BYTES = 64 * 2 ** 20;
const MAX_READ_AHEAD_CHUNKS = 32;
const MAX_REQUEST_CHUNKS = 256;

/** Shared by a thread's files. It holds promises, so that reads share a request that is under way. */
const chunks = new LRUCache<string, Promise<Uint8Array>>({ max: CACHE_BYTES / CHUNK_BYTES });
let opened = 0;

class RemoteFile implements ByteSource {
  private readonly id = opened++;
  private fetchedChunks = 0;
  /** What a server sent that does not do ranges. */
  private whole: Uint8Array | undefined;

  constructor(
    readonly file: FileRef,
    first?: RangeAnswer,
  ) {
    if (first?.bytes.length === file.size) this.whole = first.bytes;
    else if (first) chunks.set(this.key(0), Promise.resolve(first.bytes));
  }

  async read(offset: number, length: number): Promise<Uint8Array> {
    if (this.whole) return this.whole.slice(offset, offset + length);
    const first = Math.floor(offset / CHUNK_BYTES);
    const end = Math.ceil((offset + length) / CHUNK_BYTES);
    const parts: Promise<Uint8Array>[] = [];
    for (let index = first; index < end; index++)
      parts.push(chunks.get(this.key(index)) ?? this.fetchFrom(index, end));
    const start = offset - first * CHUNK_BYTES;
    return Buffer.concat(await Promise.all(parts)).subarray(start, start + length);
  }

  close(): void {
    this.whole = undefined;
  }

  private key(index: number): string {
    return `${this.id}/${index}`;
  }

  /** A short job fetches little more than it needs. A long one reads further ahead, to wait less often. */
  private fetchFrom(first: number, neededEnd: number): Promise<Uint8Array> {
    const ahead = Math.min(MAX_READ_AHEAD_CHUNKS, this.fetchedChunks >> 2);
    const limit = Math.min(
      neededEnd + ahead,
      first + MAX_REQUEST_CHUNKS,
      Math.ceil(this.file.size / CHUNK_BYTES),
    );
    let end = first + 1;
    while (end < limit && !chunks.has(this.key(end))) end++;
    this.fetchedChunks += end - first;

    const answer = this.fetchRange(first * CHUNK_BYTES, Math.min(end * CHUNK_BYTES, this.file.size));
    for (let index = first; index < end; index++) {
      const start = (index - first) * CHUNK_BYTES;
      const chunk = answer.then((bytes) => bytes.slice(start, start + CHUNK_BYTES));
      chunk.catch(() => chunks.delete(this.key(index)));
      chunks.set(this.key(index), chunk);
    }
    return chunks.get(this.key(first)) as Promise<Uint8Array>;
  }

  private async fetchRange(start: number, end: number): Promise<Uint8Array> {
    const answer = await requestRange(this.file.location, start, end);
    if (answer?.size !== this.file.size || answer.version !== this.file.version) {
      throw new InputError(`${this.file.name} changed while it was being read. Run the command again.`);
    }
    if (answer.bytes.length < this.file.size) return answer.bytes;
    this.whole = answer.bytes;
    return answer.bytes.subarray(start, end);
  }
}

export function openRemoteFile(file: FileRef): ByteSource {
  return new RemoteFile(file);
}

export async function findRemoteFile(url: string): Promise<ByteSource | undefined> {
  const first = await requestRange(url, 0, CHUNK_BYTES);
  return (
    first &&
    new RemoteFile({ location: url, name: publicName(url), size: first.size, version: first.version }, first)
  );
}
