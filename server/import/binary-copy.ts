// PostgreSQL's binary COPY format, which spares the server from parsing numbers, dates and hex.
import type { ImportType } from "../../core/api/imports.js";
import { wkbLength, writeWkb } from "../../core/geo/wkb.js";
import type { Feature } from "./features.js";
import { daysSince2000 } from "./values/dates.js";
import type { Value } from "./values/read-cell.js";
import { storableJson } from "./values/text.js";

type Writer = (buffer: CopyBuffer, value: Value) => void;

/** The column that stores each type, and how a value is encoded for it. */
export const COLUMN_TYPES: Record<ImportType, { sqlType: string; write: Writer }> = {
  text: { sqlType: "text", write: (buffer, value) => buffer.text(value as string) },
  integer: { sqlType: "bigint", write: (buffer, value) => buffer.int64(value as number | bigint) },
  decimal: { sqlType: "double precision", write: (buffer, value) => buffer.float64(value as number) },
  boolean: { sqlType: "boolean", write: (buffer, value) => buffer.uint8(value ? 1 : 0) },
  date: { sqlType: "date", write: (buffer, value) => buffer.int32(daysSince2000(value as string)) },
  timestamp: {
    sqlType: "timestamp with time zone",
    write: (buffer, value) => buffer.int64(microseconds(value as string)),
  },
  json: { sqlType: "jsonb", write: (buffer, value) => buffer.text(JSONB_VERSION + storableJson(value)) },
};

/** The signature, no flags and no extension. */
const HEADER = Buffer.from("PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0", "latin1");
const EPOCH_MS = Date.UTC(2000, 0, 1);
const JSONB_VERSION = "\x01";
const SHORT_TEXT = 32;

/** Collects rows of a key, the fields and a geometry. */
export class CopyBuffer {
  private bytes = Buffer.alloc(0);
  private view = new DataView(this.bytes.buffer);
  private readonly writers: Writer[];
  length = 0;

  constructor(
    types: ImportType[],
    private readonly usualBytes: number,
  ) {
    this.writers = types.map((type) => COLUMN_TYPES[type].write);
  }

  add(key: number, { values, geometry }: Feature): void {
    if (this.length === 0) this.start();
    const { writers } = this;
    this.reserve(2);
    this.view.setInt16(this.length, writers.length + 2);
    this.length += 2;
    this.int64(key);
    for (let index = 0; index < writers.length; index++) {
      if (values[index] === null) this.field(-1);
      else writers[index](this, values[index]);
    }
    const at = this.field(geometry ? wkbLength(geometry, 4326) : -1);
    if (geometry) writeWkb(this.view, at, geometry, 4326);
  }

  /** Gives the data of one whole COPY, and starts again. */
  take(): Buffer {
    this.reserve(2);
    this.view.setInt16(this.length, -1);
    const bytes = this.bytes.subarray(0, this.length + 2);
    this.length = 0;
    return bytes;
  }

  private start(): void {
    this.allocate(Math.round(this.usualBytes * 1.25));
    this.length = HEADER.copy(this.bytes);
  }

  private allocate(size: number): void {
    const bytes = Buffer.allocUnsafeSlow(size);
    this.bytes.copy(bytes, 0, 0, this.length);
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }

  private reserve(size: number): void {
    if (this.length + size > this.bytes.length) this.allocate(this.length + size + this.usualBytes);
  }

  /** Writes a field's size, which is -1 for NULL, and gives the offset for its bytes. It may replace `view`. */
  private field(size: number): number {
    const length = Math.max(size, 0);
    this.reserve(4 + length);
    this.view.setInt32(this.length, size);
    this.length += 4 + length;
    return this.length - length;
  }

  float64(value: number): void {
    const at = this.field(8);
    this.view.setFloat64(at, value);
  }

  uint8(value: number): void {
    const at = this.field(1);
    this.view.setUint8(at, value);
  }

  int32(value: number): void {
    const at = this.field(4);
    this.view.setInt32(at, value);
  }

  int64(value: number | bigint): void {
    const at = this.field(8);
    if (typeof value === "bigint") this.view.setBigInt64(at, value);
    else {
      this.view.setInt32(at, Math.floor(value / 2 ** 32));
      this.view.setUint32(at + 4, value >>> 0);
    }
  }

  text(text: string): void {
    if (text.length <= SHORT_TEXT && this.asciiText(text)) return;
    const at = this.field(Buffer.byteLength(text));
    this.bytes.write(text, at);
  }

  /** For short text a loop is quicker than the call into Buffer. */
  private asciiText(text: string): boolean {
    const at = this.field(text.length);
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code > 127) {
        this.length = at - 4;
        return false;
      }
      this.bytes[at + index] = code;
    }
    return true;
  }
}

/** Since 2000, which is where PostgreSQL counts from. */
function microseconds(timestamp: string): bigint {
  const wholeMs = Date.parse(`${timestamp.slice(0, 19)}Z`) - EPOCH_MS;
  return BigInt(wholeMs) * 1000n + BigInt(timestamp.slice(20, -1).padEnd(6, "0"));
}
