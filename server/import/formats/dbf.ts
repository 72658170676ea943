// The dBase table that holds a Shapefile's fields.
import { isAscii } from "node:buffer";
import iconv from "iconv-lite";
import type { ImportType } from "../../../core/api/imports.js";
import { quote } from "../../../core/text/quoting.js";
import { ByteReader, type ByteSource, readHead } from "../files/byte-source.js";
import { chooseEncoding, joinWords } from "../files/encoding.js";
import { MAX_COLUMNS, tooManyColumns } from "../table/limits.js";
import { ImportError } from "../table/options.js";
import type { Cell, Column, ReadContext } from "../table/table.js";

const DESCRIPTOR_BYTES = 32;
const END_OF_DESCRIPTORS = 0x0d;
const DELETED = 0x2a;
const BATCH_BYTES = 128 * 1024;
/** By the header's language driver byte. 0x57, "ANSI", is what programs write when they do not know. */
const DRIVER_CODE_PAGES: Record<number, number> = {
  1: 437,
  2: 850,
  3: 1252,
  19: 932,
  38: 866,
  77: 936,
  78: 949,
  79: 950,
  100: 852,
  101: 866,
  124: 874,
  125: 1255,
  126: 1256,
  200: 1250,
  201: 1251,
  202: 1254,
  203: 1253,
  204: 1257,
};

interface Descriptor {
  name: Buffer;
  kind: string;
  start: number;
  end: number;
  decimals: number;
}

export interface Dbf {
  columns: Column[];
  count: number;
  /** A deleted record is undefined. */
  records(): AsyncIterable<(Cell[] | undefined)[]>;
}

/** A .cpg holds `UTF-8`, `1250`, `ANSI 1250` or `88591`. */
function encodingOfCpg(text: string): string {
  const name = text.replace("\ufeff", "").trim();
  const number = /^(?:ansi|oem)? ?(\d+)$/i.exec(name)?.[1];
  if (number === "65001") return "utf-8";
  if (number?.startsWith("8859")) return `iso-8859-${number.slice(4)}`;
  return number ? `cp${number}` : name;
}

function readDescriptors(header: Buffer): Descriptor[] {
  const descriptors: Descriptor[] = [];
  let start = 1;
  for (let at = DESCRIPTOR_BYTES; at + DESCRIPTOR_BYTES <= header.length; at += DESCRIPTOR_BYTES) {
    if (header[at] === END_OF_DESCRIPTORS) break;
    const padded = header.subarray(at, at + 11);
    const name = padded.includes(0) ? padded.subarray(0, padded.indexOf(0)) : padded;
    const kind = String.fromCharCode(header[at + 11]).toUpperCase();
    const end = start + header[at + 16];
    descriptors.push({ name, kind, start, end, decimals: header[at + 17] });
    start = end;
  }
  if (descriptors.length > MAX_COLUMNS) throw tooManyColumns();
  return descriptors;
}

function typeOf({ kind, decimals }: Descriptor): ImportType | undefined {
  if (kind === "N" || kind === "F") return decimals > 0 ? "decimal" : "integer";
  return ({ C: "text", L: "boolean", D: "date" } as Record<string, ImportType>)[kind];
}

function readValue(kind: string, text: string): Cell {
  if (kind === "L") return /^[TY]/i.test(text) || (/^[FN]/i.test(text) ? false : null);
  if (kind === "D") return /^0*$/.test(text) ? null : text.replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3");
  // Asterisks stand for no value.
  if (/^\**$/.test(text)) return null;
  if (/^-?\d{16,18}$/.test(text)) return BigInt(text);
  const number = Number(text.replace(",", "."));
  return Number.isNaN(number) ? text : number;
}

/** Writers cut UTF-8 off at the field's width, even inside a character. */
function withoutCutCharacter(bytes: Buffer): Buffer {
  const tail = /(?:[\xc2-\xf4]|[\xe0-\xf4][\x80-\xbf]|[\xf0-\xf4][\x80-\xbf]{2})$/;
  if (bytes[bytes.length - 1] < 0x80) return bytes;
  const cutLength = tail.exec(bytes.subarray(-3).toString("latin1"))?.[0].length ?? 0;
  return bytes.subarray(0, bytes.length - cutLength);
}

async function* rawRecords(source: ByteSource, header: Buffer): AsyncGenerator<Buffer[]> {
  const recordBytes = header.readUInt16LE(10);
  const reader = new ByteReader(source.chunks());
  try {
    await reader.read(header.length);
    for (let left = header.readUInt32LE(4); left > 0; ) {
      const count = Math.min(left, Math.ceil(BATCH_BYTES / recordBytes));
      const bytes = await reader.read(count * recordBytes);
      if (bytes.length < count * recordBytes)
        throw new ImportError(`${quote(source.name)} is cut short. Copy it again.`);
      yield Array.from({ length: count }, (_, index) =>
        bytes.subarray(index * recordBytes, (index + 1) * recordBytes),
      );
      left -= count;
    }
    // An archive checks a member once it has been read to its end.
    await reader.read(BATCH_BYTES);
  } finally {
    await reader.close();
  }
}

/** The text to guess the encoding from: the fields' names, and the text cells of records that are not ASCII. */
async function* textsOf(
  source: ByteSource,
  header: Buffer,
  descriptors: Descriptor[],
): AsyncGenerator<Buffer> {
  yield joinWords(descriptors.map(({ name }) => (name.length >= 10 ? withoutCutCharacter(name) : name)));
  const texts = descriptors.filter(({ kind }) => kind === "C");
  for await (const records of rawRecords(source, header)) {
    const nonAscii = records.filter((record) => !isAscii(record));
    yield joinWords(
      nonAscii.flatMap((record) =>
        texts.map(({ start, end }) => withoutCutCharacter(record.subarray(start, end))),
      ),
    );
  }
}

export async function openDbf(
  source: ByteSource,
  cpg: ByteSource | undefined,
  context: ReadContext,
): Promise<Dbf> {
  const head = await readHead(source, 2 ** 16);
  const header = head.subarray(0, head.length >= DESCRIPTOR_BYTES ? head.readUInt16LE(8) : 0);
  const all = readDescriptors(header);
  if (header.length < DESCRIPTOR_BYTES || header.readUInt16LE(10) < (all.at(-1)?.end ?? 1)) {
    throw new ImportError(
      `${quote(source.name)} is no dBase table, or is damaged. Export the Shapefile again.`,
    );
  }
  const driverPage = DRIVER_CODE_PAGES[header[29]] ? `cp${DRIVER_CODE_PAGES[header[29]]}` : undefined;
  const stated = cpg ? encodingOfCpg((await readHead(cpg, 100)).toString()) : driverPage;
  const encoding = await chooseEncoding(() => textsOf(source, header, all), context, stated);
  function decode(bytes: Buffer): string {
    if (isAscii(bytes)) return bytes.toString("latin1");
    return iconv.decode(encoding === "utf-8" ? withoutCutCharacter(bytes) : bytes, encoding);
  }
  const descriptors = all.filter((descriptor) => {
    if (!typeOf(descriptor))
      context.warn(`Left out ${quote(decode(descriptor.name))}, a memo or binary field.`);
    return typeOf(descriptor);
  });
  function readCell(record: Buffer, { kind, start, end }: Descriptor): Cell {
    const text = decode(record.subarray(start, end)).replaceAll("\0", "").trim();
    return kind === "C" ? text || null : readValue(kind, text);
  }
  return {
    columns: descriptors.map((field) => ({
      name: decode(field.name).trim(),
      isUntyped: false,
      declared: typeOf(field),
    })),
    count: header.readUInt32LE(4),
    async *records() {
      for await (const records of rawRecords(source, header)) {
        yield records.map((record) =>
          record[0] === DELETED ? undefined : descriptors.map((field) => readCell(record, field)),
        );
      }
    },
  };
}
