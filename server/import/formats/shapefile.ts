import { type FileHandle, open } from "node:fs/promises";
import { dirname } from "node:path";
import { counted } from "../../../core/text/counts.js";
import { quote } from "../../../core/text/quoting.js";
import { folderMembers, memberNamed } from "../files/archive.js";
import { ByteReader, type ByteSource, onDisk, readHead } from "../files/byte-source.js";
import { MAX_ROW_BYTES, rowTooLarge } from "../table/limits.js";
import { ImportError } from "../table/options.js";
import { type ReadContext, type Row, readGeometryInto, type Table } from "../table/table.js";
import { type Dbf, openDbf } from "./dbf.js";
import { type InputFile, SHP_MAGIC, type TableChoice } from "./registry.js";
import { parseShape } from "./shape.js";

const HEADER_BYTES = 100;
const RECORD_HEADER_BYTES = 8;
const WINDOW_BYTES = 256 * 1024;
const MAX_PRJ_BYTES = 64 * 1024;

/** Gives the shapes in turn. In an edited file they lie out of order, and only the .shx finds them. */
class ShapeReader {
  count = 0;
  private offset = HEADER_BYTES;
  private window = Buffer.alloc(0);
  private windowStart = 0;

  constructor(
    private readonly name: string,
    private readonly file: FileHandle,
    private readonly index?: ByteReader,
  ) {}

  async next(): Promise<Buffer | undefined> {
    if (this.index) {
      if (this.count === 0) await this.index.read(HEADER_BYTES);
      const entry = await this.index.read(RECORD_HEADER_BYTES);
      if (entry.length < RECORD_HEADER_BYTES) return undefined;
      // Offsets and lengths count 16-bit words.
      this.offset = entry.readUInt32BE(0) * 2;
    }
    const header = await this.read(RECORD_HEADER_BYTES);
    if (header.length < RECORD_HEADER_BYTES && !this.index) return undefined;
    this.count++;
    const length = header.length < RECORD_HEADER_BYTES ? 1 : header.readUInt32BE(4) * 2;
    if (length > MAX_ROW_BYTES) throw rowTooLarge(`feature ${this.count}`);
    const bytes = await this.read(length);
    if (bytes.length < length) throw new ImportError(`${quote(this.name)} is cut short. Copy it again.`);
    return bytes;
  }

  private async read(length: number): Promise<Buffer> {
    if (this.offset < this.windowStart || this.offset + length > this.windowStart + this.window.length) {
      const buffer = Buffer.allocUnsafe(Math.max(length, WINDOW_BYTES));
      const { bytesRead } = await this.file.read(buffer, 0, buffer.length, this.offset);
      this.window = buffer.subarray(0, bytesRead);
      this.windowStart = this.offset;
    }
    const start = this.offset - this.windowStart;
    this.offset += length;
    return this.window.subarray(start, start + length);
  }
}

async function* readRows(shapes: ShapeReader, dbf: Dbf): AsyncGenerator<Row[]> {
  const mismatch = (): ImportError =>
    new ImportError(
      `The .dbf has ${counted(dbf.count, "row")}, and the .shp another number. Export the Shapefile again.`,
    );
  let rows: Row[] = [];
  let batchBytes = 0;
  for await (const records of dbf.records()) {
    for (const cells of records) {
      const bytes = await shapes.next();
      if (!bytes) throw mismatch();
      if (cells) rows.push(readGeometryInto({ line: shapes.count, cells }, () => parseShape(bytes)));
      batchBytes += bytes.length + 100;
      if (batchBytes < WINDOW_BYTES) continue;
      yield rows;
      [rows, batchBytes] = [[], 0];
    }
  }
  if (await shapes.next()) throw mismatch();
  yield rows;
}

async function openShapefile(shp: ByteSource, siblings: ByteSource[], context: ReadContext): Promise<Table> {
  const stem = shp.name.replace(/\.shp$/i, "");
  const [dbfSource, shx, prj, cpg] = ["dbf", "shx", "prj", "cpg"].map((kind) =>
    memberNamed(siblings, `${stem}.${kind}`),
  );
  const head = await readHead(shp, HEADER_BYTES);
  if (head.length < HEADER_BYTES || head.toString("latin1", 0, 4) !== SHP_MAGIC)
    throw new ImportError(`${quote(shp.name)} is no Shapefile.`);
  if (!dbfSource) {
    const fix = "Keep the .shp, .dbf, .shx, .prj and .cpg files together, or zip them.";
    throw new ImportError(
      `The fields of ${quote(shp.name)} are in ${quote(`${stem}.dbf`)}, which is missing. ${fix}`,
    );
  }
  const dbf = await openDbf(dbfSource, cpg, context);
  const crs = prj && (await readHead(prj, MAX_PRJ_BYTES)).toString().replace("\ufeff", "").trim();
  if (!crs && !context.options.crs)
    context.warn("The Shapefile has no .prj, so it is read as EPSG:4326. If not, pass --crs.");
  const file = await open(await onDisk(shp, context));
  context.defer(() => file.close());
  async function* rows(): AsyncGenerator<Row[]> {
    const index = shx && new ByteReader(shx.chunks());
    try {
      yield* readRows(new ShapeReader(shp.name, file, index), dbf);
    } finally {
      await index?.close();
    }
  }
  return { name: shp.name, unit: "feature", columns: dbf.columns, crs: crs || undefined, rows };
}

/** The file may be any of the Shapefile's parts. */
export async function listTables(
  { source, siblings }: InputFile,
  context: ReadContext,
): Promise<TableChoice[]> {
  const beside = siblings ?? (await folderMembers(dirname(source.path ?? ""), false));
  const shp = memberNamed(beside, source.name.replace(/\.\w+$/, ".shp"));
  if (!shp)
    throw new ImportError(`${quote(source.name)} is one part of a Shapefile. Zip all the parts together.`);
  return [{ name: shp.name, hasGeometry: true, open: () => openShapefile(shp, beside, context) }];
}
