// GDAL and OWSLib read whole layers.
// @module-tag slow
import { beforeAll, describe, expect, it } from "vitest";
import { runProgram } from "../../../support/command.js";
import { lacks, PYTHON } from "../../../support/needs.js";
import { ENGINES } from "../../../support/site.js";
import { LISTINGS, positionOf, serveListings } from "./listings.js";

const OWSLIB_SCRIPT = `
import json, sys
from urllib.parse import parse_qsl, urlsplit
from owslib.ogcapi.features import Features

api = Features(sys.argv[1])
features, query = [], {"limit": 60}
while query:
    page = api.collection_items("flats", **query)
    features += page["features"]
    links = [link["href"] for link in page["links"] if link["rel"] == "next"]
    query = links and dict(parse_qsl(urlsplit(links[0]).query))
print(json.dumps({
    "layers": api.feature_collections(),
    "openapi": api.api()["openapi"],
    "queryables": list(api.collection_queryables("flats")["properties"]),
    "features": features,
    "inBox": api.collection_items("flats", bbox=[-79, 42, -78.9, 43], filter="wifi = true")["numberMatched"],
    "one": api.collection_item("flats", "7")["properties"],
}))`;

async function output(program, args) {
  const { status, stdout, stderr } = await runProgram(program, args, { env: { no_proxy: "127.0.0.1" } });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return stdout;
}

describe.each(ENGINES)("on the %s engine", (engine) => {
  let api;

  beforeAll(async () => {
    api = `${(await serveListings(engine)).site.url}/api`;
  });

  describe.skipIf(lacks("gdal"))("GDAL", () => {
    const convert = async (...flags) =>
      JSON.parse(
        await output("ogr2ogr", ["-f", "GeoJSON", "/vsistdout/", `OAPIF:${api}`, "flats", ...flags]),
      );

    it("describes the layer", async () => {
      const summary = await output("ogrinfo", ["-so", `OAPIF:${api}`, "flats"]);
      const lines = [
        "Geometry: Point",
        "Feature Count: 250",
        "rating: Real",
        "listed: Date",
        "wifi: Integer(Boolean)",
      ];
      for (const line of lines) expect(summary).toContain(line);
    });

    it("copies every feature", async () => {
      const { features } = await convert();
      expect(features.map((feature) => feature.properties)).toEqual(LISTINGS);
      expect(features.map((feature) => feature.geometry.coordinates)).toEqual(
        LISTINGS.map((_, at) => positionOf(at)),
      );
    });

    it("filters by attributes, dates and a box", async () => {
      const where = "city = 'Čakovec' AND wifi = 1 AND price < 150 AND listed >= '2024-02-01'";
      const { features } = await convert("-where", where, "-spat", "-80", "40", "-78", "50");
      const expected = LISTINGS.slice(31, 129).filter(
        ({ city, wifi, price }) => city === "Čakovec" && wifi && price < 150,
      );
      expect(features.map((feature) => feature.properties)).toEqual(expected);
    });
  });

  it.skipIf(lacks("owslib"))("OWSLib reads the service and every feature", async () => {
    const seen = JSON.parse(await output(PYTHON, ["-c", OWSLIB_SCRIPT, api]));
    expect(seen).toMatchObject({ layers: ["flats"], openapi: "3.0.3", inBox: 9, one: LISTINGS[6] });
    expect(seen.queryables).toContain("price");
    expect(seen.features.map((feature) => feature.properties)).toEqual(LISTINGS);
  });
});
