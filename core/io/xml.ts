// Reads XML as people and servers really write it. No entity is expanded and nothing is fetched.
import { SaxesParser } from "saxes";
import { InputError } from "../errors.js";

export const MAX_XML_DEPTH = 256;
export const MAX_XML_ELEMENTS = 2_000_000;

/** Names of elements and attributes carry no namespace prefix: `xlink:href` is `href`. */
export interface XmlElement {
  name: string;
  attributes: Record<string, string | undefined>;
  children: XmlElement[];
  /** The element's own text and CDATA, trimmed. */
  text: string;
}

/** The encoding that a byte order mark, the pattern of zeros or the declaration names. */
export function xmlEncoding(head: Uint8Array): string {
  if ((head[0] === 0xff && head[1] === 0xfe) || (head[0] === 0x3c && head[1] === 0)) return "utf-16le";
  if ((head[0] === 0xfe && head[1] === 0xff) || (head[0] === 0 && head[1] === 0x3c)) return "utf-16be";
  const start = Buffer.from(head.subarray(0, 200)).toString("latin1");
  const label = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)/i.exec(start)?.[1];
  try {
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    return label && !/^utf-?16/i.test(label) ? new TextDecoder(label).encoding : "utf-8";
  } catch {
    return "utf-8";
  }
}

export function decodeXml(bytes: Uint8Array): string {
  const encoding = xmlEncoding(bytes);
  try {
    return new TextDecoder(encoding, { fatal: encoding === "utf-8" }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** A URL typed by hand has bare ampersands, which would swallow the text up to the next semicolon. */
function escapeBareAmpersands(text: string): string {
  const sections = /<!\[CDATA\[[\s\S]*?(?:\]\]>|$)|&(?!(?:amp|lt|gt|quot|apos|#\d{1,7}|#x[\da-fA-F]{1,6});)/g;
  return text.replace(sections, (found) => (found === "&" ? "&amp;" : found));
}

export function localName(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

/** Gives the root element. `what` names the document in errors. Entities of a DTD stay as they are written. */
export function parseXml(input: Uint8Array | string, what = "The document"): XmlElement {
  const text = typeof input === "string" ? input : decodeXml(input);
  const top: XmlElement = { name: "", attributes: {}, children: [], text: "" };
  const open = [top];
  let count = 0;

  const parser = new SaxesParser({ position: false });
  // saxes carries on after a slip, such as a repeated attribute, when the handler returns.
  parser.on("error", () => {});
  parser.on("opentag", (tag) => {
    if (open.length > MAX_XML_DEPTH)
      throw new InputError(`${what} nests more than ${MAX_XML_DEPTH} elements deep.`);
    if (++count > MAX_XML_ELEMENTS)
      throw new InputError(`${what} has more than ${MAX_XML_ELEMENTS} elements.`);
    const element: XmlElement = {
      name: localName(tag.name),
      attributes: Object.create(null),
      children: [],
      text: "",
    };
    for (const [name, value] of Object.entries(tag.attributes)) {
      element.attributes[name.startsWith("xmlns:") ? name : localName(name)] = value;
    }
    open[open.length - 1].children.push(element);
    open.push(element);
  });
  const addText = (part: string): void => {
    open[open.length - 1].text += part;
  };
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.on("closetag", () => {
    const element = open.pop() as XmlElement;
    element.text = element.text.trim();
  });
  parser.write(escapeBareAmpersands(text.slice(Math.max(0, text.indexOf("<")))));

  if (top.children.length === 0) throw new InputError(`${what} is not XML.`);
  if (open.length > 1)
    throw new InputError(`${what} ends inside <${open[open.length - 1].name}>, so it is cut short.`);
  return top.children[0];
}

/** The children of that name, in any case. */
export function childrenNamed(parent: XmlElement | undefined, name: string): XmlElement[] {
  const wanted = name.toLowerCase();
  return parent?.children.filter((child) => child.name.toLowerCase() === wanted) ?? [];
}

/** The first element down a path of names, in any case. */
export function childAt(parent: XmlElement | undefined, ...path: string[]): XmlElement | undefined {
  return path.reduce((element, name) => childrenNamed(element, name)[0], parent);
}
