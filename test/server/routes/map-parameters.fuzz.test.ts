import fc from "fast-check";
import { expect, it } from "vitest";
import { ParameterError } from "../../../core/errors.js";
import { HttpProblem } from "../../../server/http/problem.js";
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
const namesOf = (fields) => fields?.map((field) => field.name);

function toQuery(parameters) {
  return new URLSearchParams(Object.entries(parameters).filter(([, value]) => value !== undefined));
}

/** Parses every input, and checks what was read. At least a fifth must be accepted, and a fifth refused. */
function fuzz(inputs, parse, isRefusal, check) {
  const outcomes = { accepted: 0, refused: 0 };
  const property = fc.property(inputs, (input) => {
    let parsed;
    try {
      parsed = parse(input);
    } catch (error) {
      if (!isRefusal(error, input)) throw error;
      outcomes.refused++;
      return;
    }
    outcomes.accepted++;
    check(parsed, input);
  });
  fc.assert(property, fuzzOptions());
  const { accepted, refused } = outcomes;
  expect(Math.min(accepted, refused)).toBeGreaterThan((accepted + refused) / 5);
}

const optional = (values) => fc.option(values, { nil: undefined, freq: 2 });
const properties = optional(fc.shuffledSubarray(NAMES));
const word = fc.stringMatching(/^[a-z]{1,5}$/);

it("reads valid parameters of facets exactly", () => {
  const inputs = fc.tuple(properties, optional(fc.nat(2000)), fc.uniqueArray(word), optional(word));
  const property = fc.property(inputs, ([names, limit, words, name]) => {
    const search = words.join(" ").toUpperCase();
    const parsed = parseFacetsQuery(
      layer,
      toQuery({ properties: names, limit, "facet-search": search, name }),
    );
    expect(namesOf(parsed.fields)).toEqual(names);
    expect([parsed.limit, parsed.words]).toEqual([Math.min(limit ?? 50, 1000), words]);
    expect(parsed.terms.map((term) => [term.field, term.values])).toEqual(name ? [["name", [name]]] : []);
  });
  fc.assert(property, fuzzOptions());
});

it("reads valid parameters of tiles exactly, less the fields that a tile cannot carry", () => {
  const property = fc.property(properties, optional(fc.constantFrom(...NAMES)), (names, clusterName) => {
    const parsed = parseTileRequest(layer, toQuery({ properties: names, "cluster-property": clusterName }));
    expect(namesOf(parsed.fields)).toEqual((names ?? ["name"]).filter((name) => name !== "point_count"));
    const isReserved = clusterName === "point_count" || clusterName === "radius";
    expect(parsed.clusterField?.name).toBe(isReserved ? undefined : clusterName);
  });
  fc.assert(property, fuzzOptions());
});

const queries = (...names) =>
  fc
    .array(fc.tuple(fc.constantFrom(...names), text), { minLength: 1, maxLength: 3 })
    .map((pairs) => new URLSearchParams(pairs));
const blamesParameter = (error, query) => error instanceof ParameterError && query.has(error.parameter);

it("reads any text as parameters of facets, or names the parameter at fault", () => {
  const inputs = queries("properties", "limit", "facet-search", "name");
  const parse = (query) => parseFacetsQuery(layer, query);
  fuzz(inputs, parse, blamesParameter, ({ fields, limit }, query) => {
    expect(limit).toBe(Math.min(Number(query.getAll("limit").find(Boolean) ?? 50), 1000));
    expect(fields !== undefined).toBe(query.has("properties"));
    for (const name of namesOf(fields) ?? []) expect(query.getAll("properties").join()).toContain(name);
  });
});

it("reads any text as parameters of tiles, or names the parameter at fault", () => {
  const inputs = queries("properties", "cluster-property", "name");
  const parse = (query) => parseTileRequest(layer, query);
  fuzz(inputs, parse, blamesParameter, ({ fields, clusterField }, query) => {
    expect(namesOf(fields)).not.toContain("point_count");
    if (!query.has("properties")) expect(namesOf(fields)).toEqual(["name"]);
    if (clusterField) expect(query.getAll("cluster-property")).toContain(clusterField.name);
  });
});

it("reads the address of every tile, and answers 404 for any other", () => {
  const part = fc.oneof({ arbitrary: fc.nat(22).map(String), weight: 8 }, { arbitrary: text, weight: 1 });
  const exists = ({ z, x, y }) =>
    [z, x, y].every((digits) => /^[0-9]+$/.test(digits)) && +z <= 20 && +x < 2 ** +z && +y < 2 ** +z;
  const isNotFound = (error, path) => error instanceof HttpProblem && error.status === 404 && !exists(path);
  fuzz(fc.record({ z: part, x: part, y: part }), parseTileAddress, isNotFound, (tile, path) => {
    expect(exists(path)).toBe(true);
    expect(tile).toEqual({ z: +path.z, x: +path.x, y: +path.y });
  });
});
