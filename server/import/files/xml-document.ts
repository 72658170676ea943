// An XML file in any encoding, read within an import's limits.
import { findXmlElements, streamXml, type XmlRecord, xmlEncoding } from "../../../core/io/xml.js";
import { quote } from "../../../core/text/quoting.js";
import { MAX_ROW_BYTES, rowTooLarge } from "../table/limits.js";
import { ImportError } from "../table/options.js";
import type { ReadContext } from "../table/table.js";
import { type ByteSource, readHead } from "./byte-source.js";
import { openText } from "./encoding.js";

export interface XmlDocument {
  findElements(names: readonly string[]): Promise<Set<string>>;
  records(names: readonly string[]): AsyncIterable<XmlRecord[]>;
}

export async function openXml(source: ByteSource, context: ReadContext): Promise<XmlDocument> {
  const text = await openText(source, context, xmlEncoding(await readHead(source, 200)));
  const refuse = (cause: string): Error => new ImportError(`${quote(source.name)} ${cause}`);
  const tooLarge = (line: number): Error => rowTooLarge(`line ${line}`);
  return {
    findElements: (names) => findXmlElements(text(), names),
    records: (names) => streamXml(text(), { names, maxRecordLength: MAX_ROW_BYTES, refuse, tooLarge }),
  };
}
