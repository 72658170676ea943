// Tells a file's format from its first bytes, since names lie.
import iconv from "iconv-lite";
import { quote } from "../../../core/text/quoting.js";
import { type ByteSource, readHead } from "../files/byte-source.js";
import { markedEncoding } from "../files/encoding.js";
import { ImportError } from "../table/options.js";
import { isShpHeader } from "./shapefile.js";

export type Format = "csv" | "geojson" | "kml" | "gpx" | "zip" | "shapefile" | "geopackage";

const HEAD_BYTES = 8192;
const FORMATS = "CSV, xlsx, GeoJSON, Shapefile, GeoPackage, KML and GPX";
/** By how the file starts, what it is and what to do. */
const REFUSED: [string[], string][] = [
  [["\xd0\xcf\x11\xe0"], "is an old or password-protected Excel file. Save it as xlsx or CSV."],
  [
    ["\x1f\x8b", "BZh9", "7z\xbc\xaf", "Rar!", "\xfd7zXZ", "\x28\xb5\x2f\xfd"],
    "is compressed. Unpack it first.",
  ],
  [["II*\0", "MM\0*", "II+\0", "\x89PNG", "\xff\xd8\xff"], "is an image. Use `mapsift tile` for imagery."],
  [["%PDF"], "is a PDF. Import the table that it was made from."],
];
const JSON_START = /^(?:\{\s*(?:["'}]|$)|\[\s*(?:[{\]]|$))/;
const ROOT_ELEMENT = /<(?:\w+:)?([a-z]\w*)[\s/>]/i;

function sniffText(text: string, name: string): Format {
  const start = text.replace("\x1e", "").trimStart();
  if (start === "") throw new ImportError(`${quote(name)} is empty.`);
  if (JSON_START.test(start) || /\.(?:geo|nd)?json[ls]?$/i.test(name)) return "geojson";
  const markup = start.replace(/<!--[\s\S]*?(?:-->|$)/g, "");
  if (!/^<[?!]|^<[\w:]+(?:\s+xmlns|\s+version|\s+lang|>\s*<)/.test(start) && !/\.(?:kml|gpx)$/i.test(name))
    return "csv";
  const root = ROOT_ELEMENT.exec(markup)?.[1] ?? name.slice(-3).toLowerCase();
  if (root === "gpx") return "gpx";
  if (["kml", "Document", "Folder", "Placemark"].includes(root)) return "kml";
  if (/^html$/i.test(root)) throw new ImportError(`${quote(name)} is a web page. Download the data itself.`);
  throw new ImportError(`${quote(name)} is XML, but neither KML nor GPX. mapsift imports ${FORMATS}.`);
}

export async function sniffFormat(source: ByteSource): Promise<Format> {
  const head = await readHead(source, HEAD_BYTES);
  const magic = head.toString("latin1", 0, 16);
  if (magic.startsWith("PK\x03\x04") || magic.startsWith("PK\x05\x06")) return "zip";
  if (magic === "SQLite format 3\0") return "geopackage";
  if (isShpHeader(head) || /\.(?:shp|shx|dbf|prj|cpg)$/i.test(source.name)) return "shapefile";
  const refusal = REFUSED.find(([starts]) => starts.some((start) => magic.startsWith(start)))?.[1];
  if (refusal) throw new ImportError(`${quote(source.name)} ${refusal}`);

  const text = iconv.decode(head, markedEncoding(head) ?? "latin1");
  const controls = [...text].filter((character) => character < "\t" && character > "\0").length;
  if (controls > 4 + text.length / 100) {
    throw new ImportError(`${quote(source.name)} is in no known format. mapsift imports ${FORMATS}.`);
  }
  return sniffText(text, source.name);
}
