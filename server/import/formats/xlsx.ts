import { posix } from "node:path";
import { childAt, parseXml, type XmlElement } from "../../../core/io/xml.js";
import { formatMebibytes } from "../../../core/text/counts.js";
import { quote } from "../../../core/text/quoting.js";
import { memberNamed } from "../files/archive.js";
import { type ByteSource, readHead } from "../files/byte-source.js";
import { openXml, type XmlDocument } from "../files/xml-document.js";
import { MAX_COLUMNS, MAX_SHARED_TEXT_BYTES, tooManyColumns } from "../table/limits.js";
import { ImportError } from "../table/options.js";
import type { Cell, ReadContext, Row } from "../table/table.js";
import { gridChoice } from "./cell-grid.js";
import type { InputFile, TableChoice } from "./registry.js";
import { type NumberStyle, numberStyles } from "./xlsx-styles.js";

/** Of the parts that are read whole: the list of sheets, and the styles. */
const MAX_PART_BYTES = 32 * 2 ** 20;
/** What a string costs in memory beside its characters. */
const STRING_OVERHEAD_BYTES = 32;

interface Workbook {
  strings: string[];
  styles: (NumberStyle | undefined)[];
  context: ReadContext;
}

async function readPart(part: ByteSource | undefined): Promise<XmlElement | undefined> {
  return part && parseXml(await readHead(part, MAX_PART_BYTES), `The workbook's ${part.name}`);
}

/** Text is one `t`, or one in each run of formatting. Control characters are written as `_x000D_`. */
function textOf({ children }: XmlElement): string {
  const parts = children.map((child) =>
    child.name === "t" ? child : child.name === "r" ? childAt(child, "t") : undefined,
  );
  const text = parts.map((part) => part?.text ?? "").join("");
  return text.replace(/_x([\dA-F]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
}

async function readSharedStrings(part: ByteSource | undefined, context: ReadContext): Promise<string[]> {
  const strings: string[] = [];
  if (!part) return strings;
  let size = 0;
  for await (const records of (await openXml(part, context)).records(["si"])) {
    for (const text of records.map(textOf)) {
      strings.push(text);
      size += text.length + STRING_OVERHEAD_BYTES;
    }
    if (size > MAX_SHARED_TEXT_BYTES) {
      throw new ImportError(
        `The workbook has over ${formatMebibytes(MAX_SHARED_TEXT_BYTES)} of text. Save the sheet as CSV.`,
      );
    }
  }
  return strings;
}

function cellOf({ attributes, children }: XmlElement, workbook: Workbook): Cell {
  const text = children.find(({ name }) => name === "v")?.text;
  const inline = children.find(({ name }) => name === "is");
  if (inline) return textOf(inline);
  if (!text) {
    if (attributes.t !== "str" && children.some(({ name }) => name === "f")) {
      workbook.context.warn(
        "Some formulas have no saved result, and are empty. Open the workbook and save it again.",
      );
    }
    return undefined;
  }
  if (attributes.t === "s") return workbook.strings[Number(text)];
  if (attributes.t === "b") return text === "1" || text === "true";
  const number = Number(text);
  if ((attributes.t ?? "n") !== "n" || !Number.isFinite(number)) return text;
  return workbook.styles[Number(attributes.s ?? 0)]?.(number) ?? number;
}

/** The column of a cell reference, from 0: `AB12` gives 27. */
function columnOf(reference: string): number {
  let number = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++)
    number = number * 26 + (reference.charCodeAt(at) & 31);
  return Math.max(0, number - 1);
}

function cellsOf(record: XmlElement, workbook: Workbook): Cell[] {
  const cells: Cell[] = [];
  let column = -1;
  for (const element of record.children) {
    column = element.attributes.r ? columnOf(element.attributes.r) : column + 1;
    const cell = cellOf(element, workbook);
    if (cell === undefined || cell === "") continue;
    if (column >= MAX_COLUMNS) throw tooManyColumns();
    cells[column] = cell;
  }
  return cells;
}

async function* sheetRecords(document: XmlDocument, workbook: Workbook): AsyncGenerator<Row[]> {
  let line = 0;
  for await (const records of document.records(["row", "hyperlink", "mergeCell"])) {
    const rows = records.filter(({ name }) => name === "row");
    yield rows.map((record) => {
      line = Number(record.attributes.r) || line + 1;
      return { line, cells: cellsOf(record, workbook) };
    });
  }
}

export async function listTables(
  { members: parts }: InputFile,
  fileContext: ReadContext,
): Promise<TableChoice[]> {
  // A workbook is always Unicode, whatever --encoding says.
  const context = { ...fileContext, options: { ...fileContext.options, encoding: undefined } };
  const root = await readPart(memberNamed(parts, "xl/workbook.xml"));
  const links = (await readPart(memberNamed(parts, "xl/_rels/workbook.xml.rels")))?.children ?? [];
  function linked(attribute: "Id" | "Type", matches: (value?: string) => unknown): ByteSource | undefined {
    const target = links.find(({ attributes }) => matches(attributes[attribute]))?.attributes.Target;
    return target ? memberNamed(parts, posix.resolve("/xl", target).slice(1)) : undefined;
  }
  const ofType = (suffix: string): ByteSource | undefined => linked("Type", (type) => type?.endsWith(suffix));
  const startsIn1904 = /^(?:1|true)$/.test(childAt(root, "workbookPr")?.attributes.date1904 ?? "");
  const workbook: Workbook = {
    strings: await readSharedStrings(ofType("/sharedStrings"), context),
    styles: numberStyles(await readPart(ofType("/styles")), startsIn1904),
    context,
  };
  const choices: TableChoice[] = [];
  for (const { attributes } of childAt(root, "sheets")?.children ?? []) {
    const { name = "", id } = attributes;
    const part = linked("Id", (other) => other === id);
    if (!part) throw new ImportError(`The workbook lacks its sheet ${quote(name)}. Save it again.`);
    const document = await openXml(part, context);
    const records = (): AsyncIterable<Row[]> => sheetRecords(document, workbook);
    choices.push(await gridChoice({ name, unit: "row", isSparse: true, records }, context));
  }
  return choices;
}
