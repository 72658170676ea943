import { errorMessage } from "../../../core/errors.js";
import { validateGeometry } from "../../../core/geo/validate.js";
import { isObject, type JsonObject } from "../../../core/text/json.js";
import { printable, quote } from "../../../core/text/quoting.js";
import { openText, readTextHead, type TextSource } from "../files/encoding.js";
import { MAX_DEPTH } from "../table/limits.js";
import { ImportError } from "../table/options.js";
import {
  type Cell,
  NamedColumns,
  REPAIR,
  type ReadContext,
  type Row,
  readGeometryInto,
  type Table,
} from "../table/table.js";
import { isTooDeep } from "../values/text.js";
import { DocumentSplitter, type JsonPiece, LineSplitter } from "./json-splitter.js";
import type { InputFile, TableChoice } from "./registry.js";

const SAMPLE_CHARACTERS = 256 * 1024;
const GEOMETRY_TYPE = /^(?:(?:Multi)?(?:Point|LineString|Polygon)|GeometryCollection)$/;
const MAY_NEED_REPAIR = /[:,[]\s*-?(?:\d{16,19}\s*[,}\]]|NaN|Infinity)/;
const TOKENS = /\\.|"|-?Infinity|NaN|-?\d[\d.eE+-]*/g;

/** Python writes NaN and Infinity, which JSON lacks. An integer that a double would round is kept as text. */
function parseJson(text: string): unknown {
  if (!MAY_NEED_REPAIR.test(text)) return JSON.parse(text);
  let repaired = "";
  let copied = 0;
  let isInString = false;
  for (const { 0: found, index } of text.matchAll(TOKENS)) {
    if (found === '"') isInString = !isInString;
    const isRounded = /^-?\d{16,19}$/.test(found) && !Number.isSafeInteger(Number(found));
    if (isInString || !(isRounded || /^-?[IN]/.test(found))) continue;
    repaired += text.slice(copied, index) + (isRounded ? `"${found}"` : "1e999");
    copied = index + found.length;
  }
  return JSON.parse(repaired + text.slice(copied));
}

/** The `crs` member of GeoJSON's first edition. */
function crsName(crs: unknown): string | undefined {
  if (!isObject(crs) || !isObject(crs.properties)) return undefined;
  const { name, code, href } = crs.properties;
  return [name, href, typeof code === "number" && `EPSG:${code}`].find((text) => typeof text === "string");
}

/** GDAL and Python write a whole decimal as `12.0`, which JSON.parse does not tell from `12`. */
function isWrittenAsDecimal(text: string, name: string): boolean {
  const key = JSON.stringify(name);
  const start = text.indexOf(key) + key.length;
  return /^\s*:\s*-?\d+\./.test(text.slice(start, start + 40));
}

class GeoJsonTable implements Table {
  readonly expectsPoint = true;
  /** A minified file has one line, so there the features are counted. */
  readonly unit: Table["unit"];
  crs?: string;
  private readonly named = new NamedColumns(false);
  readonly columns = this.named.columns;

  constructor(
    readonly name: string,
    private readonly text: TextSource,
    private readonly head: string,
  ) {
    this.unit = /\n.*\n/s.test(head.trim()) || this.isLineDelimited() ? "line" : "feature";
  }

  async *rows(): AsyncGenerator<Row[]> {
    const splitter = this.isLineDelimited()
      ? new LineSplitter(this.head.includes("\n") ? "\n" : "\r")
      : new DocumentSplitter();
    let count = 0;
    const toRows = (pieces: JsonPiece[]): Row[] =>
      pieces.flatMap(({ line, text }) => this.read(text, this.unit === "line" ? line : ++count) ?? []);
    for await (const chunk of this.text()) yield toRows(splitter.write(chunk));
    yield toRows(splitter.end());
  }

  private isLineDelimited(): boolean {
    const [first, second = ""] = this.head.trim().split(/[\r\n]\s*/, 2);
    const startsValue = (line: string): boolean => line.replace("\x1e", "").startsWith("{");
    return startsValue(first) && startsValue(second) && first.length > 2 && !first.includes('"features"');
  }

  private read(text: string, line: number): Row | undefined {
    const row: Row = { line, cells: [], geometry: undefined };
    let value: unknown;
    try {
      value = parseJson(text);
    } catch (error) {
      const problem = `It is not valid JSON: ${printable(errorMessage(error))}.`;
      if (/"features"\s*:\s*\[\]/.test(text)) throw new ImportError(`The collection is damaged. ${problem}`);
      return { ...row, problem, source: text };
    }
    if (isObject(value) && Array.isArray(value.features) && value.features.length === 0) {
      this.crs = crsName(value.crs) ?? this.crs;
      return undefined;
    }
    this.readFeature(value, text, row);
    if (row.problem) row.source = isObject(value) && row.cells.length > 0 ? geometryText(value) : text;
    return row;
  }

  private readFeature(value: unknown, text: string, row: Row): void {
    const feature = isObject(value) ? value : {};
    const { type, geometry, properties, id, crs } = feature;
    if (type === "Topology") throw new ImportError("The file is TopoJSON. Convert it to GeoJSON first.");
    if (crs) this.crs = crsName(crs) ?? this.crs;
    if (typeof type === "string" && GEOMETRY_TYPE.test(type)) {
      readGeometryInto(row, () => validateGeometry(feature, REPAIR));
    } else if (type !== "Feature" && !("geometry" in feature && "properties" in feature)) {
      row.problem = `It is no GeoJSON feature: ${quote(text)}.`;
    } else if (isTooDeep(properties) || isTooDeep(id)) {
      row.problem = `Its properties are nested more than ${MAX_DEPTH} deep.`;
    } else {
      row.id = id as Cell;
      if (isObject(properties)) this.readProperties(properties, text, row);
      if (geometry) readGeometryInto(row, () => validateGeometry(geometry, REPAIR));
    }
  }

  private readProperties(properties: JsonObject, text: string, row: Row): void {
    for (const name in properties) {
      const index = this.named.indexOf(name);
      const cell = properties[name] as Cell;
      row.cells[index] = cell;
      if (typeof cell !== "number") continue;
      this.columns[index].declared ??= isWrittenAsDecimal(text, name) ? "decimal" : "integer";
    }
  }
}

function geometryText({ geometry }: JsonObject): string {
  return isTooDeep(geometry) ? "" : JSON.stringify(geometry);
}

export async function listTables({ source }: InputFile, context: ReadContext): Promise<TableChoice[]> {
  const text = await openText(source, context);
  const { head } = await readTextHead(text, SAMPLE_CHARACTERS);
  const hasGeometry = /"(?:geometry|coordinates|features)"/.test(head);
  return [{ name: source.name, hasGeometry, open: async () => new GeoJsonTable(source.name, text, head) }];
}
