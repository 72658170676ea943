import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { runProgram } from "../../../support/command.js";
import { corpusPath } from "../../../support/needs.js";
import { scratchDir } from "../../../support/scratch.js";

/** A GetMap of the world, with these parameters changed. An undefined one is left out. */
export function wmsPath(changes) {
  const parameters = {
    SERVICE: "WMS",
    VERSION: "1.3.0",
    REQUEST: "GetMap",
    STYLES: "",
    CRS: "CRS:84",
    BBOX: "-180,-90,180,90",
    WIDTH: 200,
    HEIGHT: 150,
    FORMAT: "image/png",
    ...changes,
  };
  return `/wms?${new URLSearchParams(Object.entries(parameters).filter(([, value]) => value !== undefined))}`;
}

/** What xmllint objects to, against a schema of the corpus or else against the document's own DOCTYPE. */
export async function schemaErrors(document, schema) {
  const path = join(scratchDir(), "document.xml");
  writeFileSync(path, document);
  const against = schema ? ["--schema", corpusPath("schemas", schema)] : ["--valid"];
  const env = { XML_CATALOG_FILES: corpusPath("schemas/catalog.xml") };
  const { status, stderr } = await runProgram("xmllint", ["--nonet", "--noout", ...against, path], { env });
  return status === 0 ? "" : stderr;
}
