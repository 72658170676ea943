import { basename } from "node:path";
import { fileSource, readHead } from "../files/byte-source.js";
import type { ReadContext, Table } from "../table.js";
import { csvTables } from "./csv.js";
import { geoJsonTables } from "./geojson.js";

export async function openTable(path: string, context: ReadContext): Promise<Table> {
  const source = fileSource(path, context.options.fileName ?? basename(path));
  const isJson = /^\W*[{[]/.test((await readHead(source, 100)).toString());
  const [choice] = await (isJson ? geoJsonTables : csvTables)(source, context);
  return choice.open();
}
