import { expect, test } from "vitest";
import { childAt, childrenNamed, MAX_XML_DEPTH, MAX_XML_ELEMENTS, parseXml } from "../../../core/io/xml.js";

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
