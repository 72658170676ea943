// Writes TIFF directories, little-endian.

const FIELD_TYPES = {
  ascii: { code: 2, array: Uint8Array },
  short: { code: 3, array: Uint16Array },
  long: { code: 4, array: Uint32Array },
  double: { code: 12, array: Float64Array },
  long8: { code: 16, array: BigUint64Array },
};

export type Field = [tag: number, type: keyof typeof FIELD_TYPES, values: ArrayLike<number> | string];

function valueBytes([, type, values]: Field): Uint8Array {
  if (typeof values === "string") return Buffer.from(`${values}\0`);
  if (type === "long8") return new Uint8Array(BigUint64Array.from(Array.from(values, BigInt)).buffer);
  return new Uint8Array(new FIELD_TYPES[type].array(values).buffer);
}

export function headerBytes(bigTiff: boolean): Buffer {
  return Buffer.from(bigTiff ? "49492b00080000001000000000000000" : "49492a0008000000", "hex");
}

/** A directory that is to lie at `offset`, with its long values after it. Unless it is the last, the next one follows. */
export function directoryBytes(fields: Field[], offset: number, bigTiff: boolean, isLast: boolean): Buffer {
  const [countBytes, offsetBytes] = bigTiff ? [8, 8] : [2, 4];
  const entryBytes = 4 + 2 * offsetBytes;
  const nextAt = countBytes + fields.length * entryBytes;
  const head = Buffer.alloc(nextAt + offsetBytes);
  const writeOffset = (value: number, at: number): number =>
    bigTiff ? head.writeBigUInt64LE(BigInt(value), at) : head.writeUInt32LE(value, at);

  const parts: Uint8Array[] = [head];
  let end = offset + head.length;
  head.writeUInt16LE(fields.length);
  for (const [index, field] of fields.toSorted((a, b) => a[0] - b[0]).entries()) {
    const at = countBytes + index * entryBytes;
    const { code, array } = FIELD_TYPES[field[1]];
    const bytes = valueBytes(field);
    head.writeUInt16LE(field[0], at);
    head.writeUInt16LE(code, at + 2);
    const valueAt = writeOffset(bytes.length / array.BYTES_PER_ELEMENT, at + 4);
    if (bytes.length <= offsetBytes) {
      head.set(bytes, valueAt);
      continue;
    }
    writeOffset(end, valueAt);
    // Values start on an even byte.
    parts.push(bytes, new Uint8Array(bytes.length % 2));
    end += bytes.length + (bytes.length % 2);
  }
  writeOffset(isLast ? 0 : end, nextAt);
  return Buffer.concat(parts);
}
