import fc from "fast-check";
import { expect, it } from "vitest";
import { parseFacetsQuery } from "../../../server/routes/facets/parameters.js";
import { parseTileAddress, parseTileRequest } from "../../../server/routes/vector-tiles/parameters.js";
import { fuzzOptions } from "../../support/fuzz.js";

const NAMES = ["name", "a,b", "point_count", "radius", "__proto__"];
const layer = {
  id: "places",
  geometry: { column: "geom", srid: 4326, kind: "point" },
  fields: NAMES.map((name) => ({ name, column: name, type: "text", sqlType: "text", settings: {} })),
  titleField: "name",
  settings: {},
};
const piece = fc.oneof(
  fc.constantFrom(...NAMES, ",", "-", "1e3"),
  fc.nat(25).map(String),
  fc.string({ unit: "binary", maxLength: 3 }),
);
const text = fc.array(piece, { maxLength: 2 }).map((pieces) => pieces.join(""));
const parameter = fc.constantFrom("properties", "limit", "facet-search", "cluster-property", "name");

/** Gives nothing for a refusal that blames the caller. */
function attempt(parse) {
  try {
    return parse();
  } catch (error) {
    expect(error.name === "ParameterError" || error.status === 404).toBe(true);
    return undefined;
  }
}

it("reads or refuses any parameters of facets and tiles", () => {
  const property = fc.property(
    fc.array(fc.tuple(parameter, text), { maxLength: 3 }),
    text,
    text,
    text,
    (pairs, z, x, y) => {
      const query = new URLSearchParams(pairs);
      expect(attempt(() => parseFacetsQuery(layer, query))?.limit ?? 0).toBeLessThanOrEqual(1000);
      const fields = attempt(() => parseTileRequest(layer, query))?.fields ?? [];
      expect(fields.map((field) => field.name)).not.toContain("point_count");
      const tile = attempt(() => parseTileAddress({ z, x, y }));
      if (tile) expect(tile.z <= 20 && Math.max(tile.x, tile.y) < 2 ** tile.z).toBe(true);
    },
  );
  fc.assert(property, fuzzOptions());
});
