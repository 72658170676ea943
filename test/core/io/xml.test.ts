import { expect, test } from "vitest";
import {
  childAt,
  childrenNamed,
  findXmlElements,
  MAX_XML_DEPTH,
  MAX_XML_ELEMENTS,
  parseXml,
  streamXml,
} from "../../../core/io/xml.js";

test("prefixes and case do not matter", () => {
  const root = parseXml('<w:A xmlns:w="u"><w:B x:href="h"> one <![CDATA[&<]]></w:B><b/></w:A>');
  expect(childAt(root, "b")).toMatchObject({ text: "one &<", attributes: { href: "h" } });
  expect(childrenNamed(root, "B")).toHaveLength(2);
});

test.each([
  ["UTF-8 with a mark", Buffer.from("\ufeff<a>é</a>")],
  ["UTF-16", Buffer.from("\ufeff<a>é</a>", "utf16le")],
  ["big-endian UTF-16", Buffer.from("<a>é</a>", "utf16le").swap16()],
  ["declared Latin-1", Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>', "latin1")],
  ["undeclared Latin-1", Buffer.from("<a>é</a>", "latin1")],
  ["UTF-8 that claims UTF-16", Buffer.from('\n<?xml version="1.0" encoding="UTF-16"?><a>é</a>')],
])("reads %s", (_, bytes) => expect(parseXml(bytes).text).toBe("é"));

test("a bare ampersand is text", () => {
  expect(parseXml("<a>wms?map=x&layers=y&amp;z=&#49;;</a>").text).toBe("wms?map=x&layers=y&z=1;");
});

test("entities are neither expanded nor fetched", () => {
  const xml =
    '<!DOCTYPE a [<!ENTITY b "xx"><!ENTITY c "&b;&b;"><!ENTITY d SYSTEM "other.xml">]><a>&c;&d;</a>';
  expect(parseXml(xml).text).toBe("&c;&d;");
});

test.each(
  [
    ["plain text", /is not XML/],
    ["<a><b>", /cut short/],
    ["<a>".repeat(MAX_XML_DEPTH + 1), /nests more than/],
    [`<a>${"<b/>".repeat(MAX_XML_ELEMENTS)}</a>`, /elements/],
  ].map(([xml, message]) => [message, xml]),
)("refuses with %s", (message, xml) => expect(() => parseXml(xml)).toThrow(message));

async function* inChunks(text, size) {
  for (let start = 0; start < text.length; start += size) yield text.slice(start, start + size);
}

async function stream(xml, size = 7) {
  const batches = streamXml(inChunks(xml, size), {
    names: ["row"],
    maxRecordLength: 1000,
    refuse: (cause) => new Error(`It ${cause}`),
    tooLarge: (line) => new Error(`Too large at line ${line}`),
  });
  const records = [];
  for await (const batch of batches) records.push(...batch);
  return records;
}

test.each([1, 2, 3, 7, 1000])("streams the same records in chunks of %i", async (size) => {
  const xml =
    '<t><name>n</name>\n<k:row k:id="a&b"> &#x1F600;&amp;&x; </k:row>\n<row><![CDATA[&amp;&]]></row></t>';
  const rows = await stream(xml, size);
  expect(rows.map(({ text, line, attributes }) => [text, line, attributes.id])).toEqual([
    [" 😀&&x; ", 2, "a&b"],
    ["&amp;&", 3, undefined],
  ]);
  expect(rows[0].parent.children.map((child) => child.name)).toEqual(["name"]);
  expect(await findXmlElements(inChunks(xml, size), ["row", "ro", "cell"])).toEqual(new Set(["row"]));
});

test("the limit on length holds for each record, not for the document", async () => {
  expect(await stream(`<t>${"<row>text</row>".repeat(500)}</t>`)).toHaveLength(500);
});

test.each([
  [/cut short, at line 2/, "<t>\n<row>"],
  [/not valid XML/, "<t><row></t>"],
  [/defines XML entities/, '<!DOCTYPE t [<!ENTITY b "xx">]><t/>'],
  [/nests more than/, "<a>".repeat(MAX_XML_DEPTH + 1)],
  [/Too large at line 2/, `<t>\n<row>${"x".repeat(1000)}</row></t>`],
])("a stream is refused with %s", (message, xml) => expect(stream(xml)).rejects.toThrow(message));
