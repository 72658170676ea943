export const SAMPLE_ARRAYS = {
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  uint64: BigUint64Array,
  int64: BigInt64Array,
  float32: Float32Array,
  float64: Float64Array,
};

export type SampleType = keyof typeof SAMPLE_ARRAYS;
export type NumberArray =
  Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array | Float32Array | Float64Array;

export function sampleBytes(type: SampleType): number {
  return SAMPLE_ARRAYS[type].BYTES_PER_ELEMENT;
}

export function sampleKind(type: SampleType): "uint" | "int" | "float" {
  return type.replace(/\d+$/, "") as "uint" | "int" | "float";
}

export function isFloat(type: SampleType): boolean {
  return type.startsWith("float");
}

/** The minimum and maximum of a type. Those of 64-bit integers are rounded. */
export function sampleRange(type: SampleType): [number, number] {
  if (isFloat(type)) return [-Infinity, Infinity];
  const count = 2 ** (8 * sampleBytes(type));
  return type.startsWith("u") ? [0, count - 1] : [-count / 2, count / 2 - 1];
}

/** A view of `bytes`, or for 64-bit integers a copy, which is exact up to 2^53. */
export function asNumbers(bytes: Uint8Array, type: SampleType): NumberArray {
  const count = bytes.length / sampleBytes(type);
  const view = new SAMPLE_ARRAYS[type](bytes.buffer as ArrayBuffer, bytes.byteOffset, count);
  if (!(view instanceof BigUint64Array || view instanceof BigInt64Array)) return view;
  const numbers = new Float64Array(view.length);
  for (let index = 0; index < view.length; index++) numbers[index] = Number(view[index]);
  return numbers;
}

/**
 * The number that samples of this type compare equal to, or undefined where none can hold it. A nodata value
 * is kept as text, since JSON has no NaN and a number cannot hold every 64-bit integer.
 */
export function nodataValue(text: string | undefined, type: SampleType): number | undefined {
  if (text === undefined) return undefined;
  const value = Number(text);
  if (type === "float64") return value;
  if (type === "float32") {
    // The largest float is often written with too few digits, which rounds it to a neighbour or to infinity.
    const largest = 3.4028234663852886e38;
    return Math.abs(Math.abs(value) / largest - 1) < 2e-6 ? Math.sign(value) * largest : Math.fround(value);
  }
  const [min, max] = sampleRange(type);
  return Number.isInteger(value) && value >= min && value <= max ? value : undefined;
}

/** The bytes of one sample that holds the nodata value, or zero. */
export function nodataBytes(text: string | undefined, type: SampleType): Uint8Array {
  const value = nodataValue(text, type);
  const sample = new SAMPLE_ARRAYS[type](1);
  if (!(sample instanceof BigUint64Array || sample instanceof BigInt64Array)) sample[0] = value ?? 0;
  else if (value !== undefined) sample[0] = BigInt(/^-?\d+$/.test(text ?? "") ? String(text) : value);
  return new Uint8Array(sample.buffer);
}
