// Lists the tables of a file, an archive or a folder, and opens the one that is meant.
import { stat } from "node:fs/promises";
import { basename, dirname } from "node:path";
import { errorCode, InputError } from "../../../core/errors.js";
import { quote, quoteAll } from "../../../core/text/quoting.js";
import { folderMembers, memberNamed, zipMembers } from "../files/archive.js";
import { type ByteSource, fileSource, temporaryCopy } from "../files/byte-source.js";
import { ImportError } from "../table/options.js";
import type { ReadContext, Table, TableChoice } from "../table/table.js";
import { csvTables } from "./csv.js";
import { geoJsonTables } from "./geojson.js";
import { gpxTables } from "./gpx.js";
import { kmlTables } from "./kml.js";
import { shapefileChoice } from "./shapefile.js";
import { sniffFormat } from "./sniff.js";
import { WORKBOOK_PART, xlsxTables } from "./xlsx.js";

const DATA_MEMBER = /\.(?:shp|gpkg|km[lz]|gpx|(?:geo|nd)?json[ls]?|[ct]sv|txt|xls[xm])$/i;
const TEXT_READERS = { csv: csvTables, geojson: geoJsonTables, kml: kmlTables, gpx: gpxTables };

/** `siblings` are given for a member of an archive or folder. */
async function tablesOfFile(
  source: ByteSource,
  context: ReadContext,
  siblings?: ByteSource[],
): Promise<TableChoice[]> {
  const format = await sniffFormat(source);
  if (format === "geopackage") return (await import("./geopackage.js")).geoPackageTables(source, context);
  if (format === "shapefile") {
    const beside = siblings ?? (await folderMembers(dirname(source.path ?? ""), false));
    const shp = memberNamed(beside, source.name.replace(/\.\w+$/, ".shp"));
    if (!shp)
      throw new ImportError(`${quote(source.name)} is one part of a Shapefile. Zip all the parts together.`);
    return [shapefileChoice(shp, beside, context)];
  }
  if (format !== "zip") return TEXT_READERS[format](source, context);

  const members = await zipMembers(source, context);
  if (memberNamed(members, WORKBOOK_PART)) return xlsxTables(members, context);
  if (memberNamed(members, "content.xml") || memberNamed(members, "xl/workbook.bin")) {
    throw new ImportError(`${quote(source.name)} is another kind of spreadsheet. Save it as xlsx or CSV.`);
  }
  // Archives inside archives would multiply their expansion without end.
  if (siblings && !source.path)
    throw new ImportError(`${quote(source.name)} is an archive in an archive. Unpack it.`);
  return tablesOfMembers(members, context);
}

/** A member that cannot be read, and what is guessed of it, matter only if it is the one that is chosen. */
async function tablesOfMember(
  member: ByteSource,
  members: ByteSource[],
  context: ReadContext,
): Promise<TableChoice[]> {
  let withheld: string[] | undefined = [];
  const warn = (message: string): void => void (withheld ? withheld.push(message) : context.warn(message));
  try {
    const choices = await tablesOfFile(member, { ...context, warn }, members);
    return choices.map(({ name, hasPlaces, open }) => ({
      name: name === member.name ? name : `${member.name}/${name}`,
      hasPlaces,
      open() {
        for (const message of withheld ?? []) context.warn(message);
        withheld = undefined;
        return open();
      },
    }));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return [
      {
        name: member.name,
        hasPlaces: !/\.(?:txt|json)$/i.test(member.name),
        open: () => Promise.reject(error),
      },
    ];
  }
}

async function tablesOfMembers(members: ByteSource[], context: ReadContext): Promise<TableChoice[]> {
  const choices: TableChoice[] = [];
  for (const member of members.filter(({ name }) => DATA_MEMBER.test(name))) {
    choices.push(...(await tablesOfMember(member, members, context)));
  }
  if (choices.length > 0) return choices;
  const contents =
    members.length > 0 ? `It holds ${quoteAll(members.map(({ name }) => name))}.` : "It is empty.";
  throw new ImportError(`Found no table to import in the archive or folder. ${contents}`);
}

async function tablesAt(path: string, context: ReadContext): Promise<TableChoice[]> {
  const facts = await stat(path).catch((error) => {
    throw errorCode(error) === "ENOENT" ? new ImportError(`There is no file ${path}.`) : error;
  });
  if (facts.isDirectory()) return tablesOfMembers(await folderMembers(path, true), context);
  const name = context.options.fileName ?? basename(path);
  // A pipe can be read only once.
  const source = fileSource(
    facts.isFile() ? path : await temporaryCopy(fileSource(path, name), context),
    name,
  );
  return tablesOfFile(source, context);
}

/** By its whole name, or else without its folder or extension, in any case. */
function choicesNamed(choices: TableChoice[], wanted: string): TableChoice[] {
  const exact = choices.filter(({ name }) => name === wanted);
  const formsOf = (name: string): string[] =>
    [name, basename(name)].flatMap((form) => [form, form.replace(/\.\w+$/, "")]);
  const loose = choices.filter(({ name }) => formsOf(name.toLowerCase()).includes(wanted.toLowerCase()));
  return exact.length > 0 ? exact.slice(0, 1) : loose;
}

export async function openTable(path: string, context: ReadContext): Promise<Table> {
  const choices = await tablesAt(path, context);
  const wanted = context.options.table;
  const fitting =
    wanted === undefined ? choices.filter(({ hasPlaces }) => hasPlaces) : choicesNamed(choices, wanted);
  if (fitting.length === 1) return fitting[0].open();
  if (choices.length === 1 && wanted === undefined) return choices[0].open();
  if (choices.length === 0) throw new ImportError("The file holds no table.");

  const names = (fitting.length > 0 ? fitting : choices).map(({ name }) => name);
  const lacking =
    wanted === undefined ? "Found no places in any table." : `There is no table ${quote(wanted)}.`;
  const cause = fitting.length > 0 ? "Several tables have places." : lacking;
  throw new ImportError(`${cause} Choose with --table from ${quoteAll(names)}.`, "table", names);
}
