// Writes the files that the import tests read.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { crc32, deflateRawSync } from "node:zlib";
import { previewFile } from "../../../server/import/index.js";
import { scratchDir } from "../../support/scratch.js";

export function fileOf(name, content) {
  const path = join(scratchDir(), name);
  writeFileSync(path, content);
  return path;
}

/** The preview of a file, with `rows` for its properties and `types` by field. */
export async function read(content, options = {}, name = "places.csv") {
  const preview = await previewFile(fileOf(name, content), options, 1000);
  return {
    ...preview,
    rows: preview.features.map(({ properties }) => properties),
    shapes: preview.features.map(({ geometry }) => geometry),
    types: Object.fromEntries(preview.fields.map((field) => [field.name, field.type])),
    notes: preview.warnings.join("\n"),
  };
}

/** The error that a file is refused with. */
export function refusal(content, options, name) {
  return read(content, options, name).then(
    (preview) => Promise.reject(new Error(`It was accepted: ${JSON.stringify(preview.rows)}`)),
    (error) => (error.name === "ImportError" ? error : Promise.reject(error)),
  );
}

export function feature(properties, geometry = { type: "Point", coordinates: [1, 2] }, id = undefined) {
  return { type: "Feature", id, properties, geometry };
}

export function collection(...features) {
  return `{"type": "FeatureCollection", "features": [\n${features.map((one) => JSON.stringify(one)).join(",\n")}\n]}`;
}

function littleEndian(...fields) {
  return Buffer.concat(
    fields.map(([size, value]) => {
      const bytes = Buffer.alloc(size);
      bytes.writeUIntLE(value, 0, size);
      return bytes;
    }),
  );
}

/** `statedSize` makes each member claim that it unpacks to so many bytes. */
export function zipOf(members, { statedSize } = {}) {
  const [bodies, directory] = [[], []];
  let offset = 0;
  for (const [name, content] of Object.entries(members)) {
    const [path, plain] = [Buffer.from(name), Buffer.from(content)];
    const packed = deflateRawSync(plain);
    const sizes = littleEndian([4, crc32(plain)], [4, packed.length], [4, statedSize ?? plain.length]);
    const shared = Buffer.concat([
      littleEndian([2, 20], [2, 0x800], [2, 8], [4, 0]),
      sizes,
      littleEndian([4, path.length]),
    ]);
    bodies.push(Buffer.concat([Buffer.from("PK\x03\x04"), shared, path, packed]));
    directory.push(Buffer.from("PK\x01\x02\x14\0"), shared, littleEndian([6, 0], [4, 0], [4, offset]), path);
    offset += bodies.at(-1).length;
  }
  const listing = Buffer.concat(directory);
  const end = littleEndian(
    [4, 0],
    [2, bodies.length],
    [2, bodies.length],
    [4, listing.length],
    [4, offset],
    [2, 0],
  );
  return Buffer.concat([...bodies, listing, Buffer.from("PK\x05\x06"), end]);
}

/** A cell is text, a number, or the XML of a `c` element. Style 1 is a date, 2 a five-digit code and 3 a time. */
export function workbookParts(sheets, workbookProperties = "") {
  const cell = (value) => {
    if (typeof value === "number") return `<c><v>${value}</v></c>`;
    return value.startsWith("<c") ? value : `<c t="inlineStr"><is><t>${value}</t></is></c>`;
  };
  const names = Object.keys(sheets);
  const links = names.map((_, index) => `<Relationship Id="r${index}" Target="sheets/${index}.xml"/>`);
  const parts = names.map((name, index) => {
    const rows = sheets[name].map((row) => `<row>${row.map(cell).join("")}</row>`);
    return [`xl/sheets/${index}.xml`, `<worksheet><sheetData>${rows.join("")}</sheetData></worksheet>`];
  });
  const listed = names.map((name, index) => `<sheet name="${name}" r:id="r${index}"/>`);
  return {
    "xl/workbook.xml": `<workbook><workbookPr ${workbookProperties}/><sheets>${listed.join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${links.join("")}
      <Relationship Id="s" Type="x/styles" Target="/xl/styles.xml"/>
      <Relationship Id="t" Type="x/sharedStrings" Target="strings.xml"/></Relationships>`,
    "xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="00000"/></numFmts>
      <cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="20"/></cellXfs></styleSheet>`,
    "xl/strings.xml": "<sst><si><r><t>Old</t></r><r><t> mill</t></r><rPh><t>reading</t></rPh></si></sst>",
    ...Object.fromEntries(parts),
  };
}
