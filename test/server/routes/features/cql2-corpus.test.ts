// Annex A of the CQL2 standard: its dataset, imported, and its expected counts, asked over HTTP.
// @module-tag slow
import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { importFile } from "../../../../server/import/index.js";
import { parseCql2Text } from "../../../../server/query/cql2/parse-text.js";
import { corpusPath, lacks } from "../../../support/needs.js";
import { createInstallation, ENGINES } from "../../../support/site.js";
import { layerClient } from "./client.js";

function readRows(name) {
  const lines = readFileSync(corpusPath("cql2", name), "utf8").trimEnd().split(/\r?\n/);
  return lines.slice(1).map((line) => line.split("\t"));
}

function readCases() {
  const corrected = new Map(readRows("errata.tsv").map(([line, , , count]) => [Number(line), count]));
  return readRows("cases.tsv").map(([, collection, filter, count], index) => ({
    collection,
    filter,
    count: Number(corrected.get(index + 2) ?? count),
  }));
}

function toJson(node) {
  if (node.kind === "number") return Number(node.value);
  if (node.kind === "date" || node.kind === "timestamp") return { [node.kind]: node.value };
  if (node.kind === "property") return { property: node.name };
  if (node.kind === "bbox") return { bbox: node.box };
  if (!node.args) return node.geometry ?? node.value;
  const args = node.args.map(toJson);
  if (node.kind === "list") return args;
  return node.op === "interval" ? { interval: args } : { op: node.op, args };
}

describe.skipIf(lacks("corpus")).each(ENGINES)("the CQL2 test suite on the %s engine", (engine) => {
  let site;

  beforeAll(async () => {
    const installation = await createInstallation(engine);
    const database = await installation.open();
    for (const layer of new Set(readCases().map(({ collection }) => collection))) {
      await importFile(database, corpusPath("cql2", `${layer}.geojson`), { layer });
    }
    site = await installation.serve();
  });

  it.each([
    ["cql2-text", (filter) => filter],
    ["cql2-json", (filter) => JSON.stringify(toJson(parseCql2Text(filter)))],
  ])("gives all 351 counts in %s", async (language, encode) => {
    const cases = readCases();
    const answers = [];
    for (const { collection, filter } of cases) {
      const query = { filter: encode(filter), "filter-lang": language };
      const count = await layerClient(site, collection).count(query).catch(String);
      answers.push({ collection, filter, count });
    }
    expect(answers).toHaveLength(351);
    expect(answers).toEqual(cases);
  });
});
