// Streams the chosen elements out of an XML document of any size. No entity is expanded and nothing is fetched.
import { SaxesParser } from "saxes";
import {
  localName,
  MAX_XML_DEPTH,
  MAX_XML_ELEMENTS,
  type XmlElement,
  xmlEncoding,
} from "../../../core/io/xml.js";
import { counted } from "../../../core/text/counts.js";
import { printable, quote } from "../../../core/text/quoting.js";
import { MAX_ROW_BYTES, rowTooLarge } from "../table/limits.js";
import { ImportError } from "../table/options.js";
import type { ReadContext } from "../table/table.js";
import { type ByteSource, readHead } from "./byte-source.js";
import { openText, type TextSource } from "./encoding.js";

/** Its text is not trimmed. Records are not among their parents' children, so that they can be let go. */
export interface XmlRecord extends XmlElement {
  line: number;
  parent?: XmlRecord;
}

/** A noncharacter carries a bare ampersand, as in a URL typed by hand, through the parser. */
const AMPERSAND = "\ufdd0";
const BARE_AMPERSAND = /&(?!(?:amp|lt|gt|quot|apos|#\d{1,7}|#x[\da-fA-F]{1,6});)/g;
const MAX_REFERENCE_LENGTH = 10;
const HARMLESS_SLIP = /XML declaration|disallowed character\.|malformed character entity/i;

function restore(text: string): string {
  return text.includes(AMPERSAND) ? text.replaceAll(AMPERSAND, "&") : text;
}

class RecordCollector {
  private readonly parser = new SaxesParser();
  private records: XmlRecord[] = [];
  private open: XmlRecord = { name: "", attributes: {}, children: [], text: "", line: 1 };
  /** For each open element, how many elements were held before it. */
  private readonly heldBefore: number[] = [];
  private held = 0;
  private charactersSinceRecord = 0;

  constructor(
    private readonly fileName: string,
    private readonly recordNames: readonly string[],
  ) {
    this.parser.on("error", (error) => {
      if (HARMLESS_SLIP.test(error.message)) return;
      const cause = printable(error.message.replace(/^\d+:\d+: /, "").slice(0, 100));
      throw this.refusal(`is not valid XML, or is cut short, at line ${this.parser.line}: ${cause}`);
    });
    this.parser.on("doctype", (doctype) => {
      if (doctype.includes("<!ENTITY"))
        throw this.refusal("defines XML entities. Save it again without them.");
    });
    this.parser.on("opentag", (tag) => this.enter(tag.name, tag.attributes));
    this.parser.on("text", (text) => this.addText(text));
    this.parser.on("cdata", (text) => this.addText(text));
    this.parser.on("closetag", () => this.leave());
  }

  /** `null` ends the document. */
  write(text: string | null): XmlRecord[] {
    this.charactersSinceRecord += text?.length ?? 0;
    if (this.charactersSinceRecord > MAX_ROW_BYTES) throw rowTooLarge(`line ${this.open.line}`);
    this.parser.write(text?.replace(BARE_AMPERSAND, AMPERSAND) ?? null);
    const { records } = this;
    this.records = [];
    return records;
  }

  private refusal(cause: string): ImportError {
    return new ImportError(`${quote(this.fileName)} ${cause}`);
  }

  private enter(name: string, given: Record<string, string>): void {
    if (this.heldBefore.push(this.held++) > MAX_XML_DEPTH) {
      throw this.refusal(`nests more than ${MAX_XML_DEPTH} elements deep at line ${this.parser.line}.`);
    }
    if (this.held > MAX_XML_ELEMENTS) {
      throw this.refusal(`has more than ${counted(MAX_XML_ELEMENTS, "element")} in one row. Split it.`);
    }
    const attributes: XmlElement["attributes"] = {};
    for (const key in given) attributes[localName(key)] = restore(given[key]);
    this.open = {
      name: localName(name),
      attributes,
      children: [],
      text: "",
      line: this.parser.line,
      parent: this.open,
    };
  }

  private addText(text: string): void {
    // The indentation between a million records would add up.
    const isIndentation = this.open.text === "" && /^[ \t]*\n\s*$/.test(text) && !this.open.attributes.space;
    if (!isIndentation) this.open.text += restore(text);
  }

  private leave(): void {
    const element = this.open;
    const heldBefore = this.heldBefore.pop() ?? 0;
    this.open = element.parent ?? element;
    if (!this.recordNames.includes(element.name)) {
      this.open.children.push(element);
      return;
    }
    this.records.push(element);
    this.held = heldBefore;
    this.charactersSinceRecord = 0;
  }
}

export interface XmlDocument {
  /** Which of these elements it has, by a quick search of its text. */
  findElements(names: readonly string[]): Promise<Set<string>>;
  /** Each element of one of these names, once it has closed. */
  records(names: readonly string[]): AsyncIterable<XmlRecord[]>;
}

async function findElements(text: TextSource, names: readonly string[]): Promise<Set<string>> {
  const tag = new RegExp(`<(?:\\w{1,20}:)?(${names.join("|")})[\\s/>]`, "g");
  const found = new Set<string>();
  let window = "";
  for await (const chunk of text()) {
    window = window.slice(-50) + chunk;
    for (const [, name] of window.matchAll(tag)) found.add(name);
    if (found.size === names.length) break;
  }
  return found;
}

export async function openXml(source: ByteSource, context: ReadContext): Promise<XmlDocument> {
  const text = await openText(source, context, xmlEncoding(await readHead(source, 200)));
  async function* records(names: readonly string[]): AsyncGenerator<XmlRecord[]> {
    const collector = new RecordCollector(source.name, names);
    let rest = "";
    for await (const chunk of text()) {
      const pending = rest + chunk;
      const lastAmpersand = pending.indexOf("&", pending.length - MAX_REFERENCE_LENGTH);
      const end = lastAmpersand < 0 ? pending.length : lastAmpersand;
      rest = pending.slice(end);
      yield collector.write(pending.slice(0, end));
    }
    yield [...collector.write(rest), ...collector.write(null)];
  }
  return { records, findElements: (names) => findElements(text, names) };
}
