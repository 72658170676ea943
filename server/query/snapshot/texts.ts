// The two ways in which a snapshot stores text. In both, the code or address 0 stands for null.

export const DICTIONARY_CAPACITY = 65_535;

/** Dictionary encoding, for text that repeats: each distinct value gets a 16-bit code. */
export class Dictionary {
  readonly values: (string | null)[] = [null];
  readonly codes: Map<string | null, number> = new Map([[null, 0]]);
  bytes = 0;

  /** Returns undefined once there are more distinct values than codes. */
  encode(texts: readonly (string | null)[]): Uint16Array | undefined {
    const encoded = new Uint16Array(texts.length);
    for (let row = 0; row < texts.length; row++) {
      const text = texts[row];
      let code = this.codes.get(text);
      if (code === undefined) {
        code = this.values.length;
        if (code > DICTIONARY_CAPACITY) return undefined;
        this.values.push(text);
        this.codes.set(text, code);
        this.bytes += 64 + 2 * (text?.length ?? 0);
      }
      encoded[row] = code;
    }
    return encoded;
  }
}

const CHUNK_BYTES = 65_536;
const LENGTH_BYTES = 2;
const MAX_BYTES_PER_CHARACTER = 3;

/** For text that does not repeat: length-prefixed UTF-8 in buffers, which the garbage collector does not scan. */
export class TextHeap {
  private readonly chunks: Buffer[] = [Buffer.alloc(CHUNK_BYTES)];
  private used = 1;

  get bytes(): number {
    return this.chunks.length * CHUNK_BYTES;
  }

  /** Returns the address of each text. */
  store(texts: readonly (string | null)[]): Uint32Array {
    return new Uint32Array(texts.length).map((_, row) => this.append(texts[row]));
  }

  read(address: number): string | null {
    if (address === 0) return null;
    const chunk = this.chunks[Math.floor(address / CHUNK_BYTES)];
    const start = (address % CHUNK_BYTES) + LENGTH_BYTES;
    return chunk.toString("utf8", start, start + chunk.readUInt16LE(start - LENGTH_BYTES));
  }

  private append(text: string | null): number {
    if (text === null) return 0;
    const maxBytes = LENGTH_BYTES + MAX_BYTES_PER_CHARACTER * text.length;
    if (maxBytes > CHUNK_BYTES || this.bytes >= 2 ** 32) throw new RangeError("The layer has too much text.");
    if (this.used + maxBytes > CHUNK_BYTES) {
      this.chunks.push(Buffer.alloc(CHUNK_BYTES));
      this.used = 0;
    }
    const chunk = this.chunks[this.chunks.length - 1];
    const address = this.bytes - CHUNK_BYTES + this.used;
    const length = chunk.write(text, this.used + LENGTH_BYTES);
    this.used = chunk.writeUInt16LE(length, this.used) + length;
    return address;
  }
}
