import fc from "fast-check";
import { expect, it } from "vitest";
import { ITEMS_PARAMETERS } from "../../../core/filter/parameter-names.js";
import { parseFilter } from "../../../server/query/filter/parameters.js";
import { whereSql } from "../../../server/query/filter/term-sql.js";
import { fuzzOptions } from "../../support/fuzz.js";
import { COLUMNS, cql2, queries } from "./arbitraries.js";

const layer = {
  key: { column: "id", sqlType: "integer", integer: true },
  geometry: { column: "geom", srid: 3765, geography: false, kind: "mixed" },
  fields: COLUMNS.map(([name, type, sqlType]) => ({ name, column: name, type, sqlType, settings: {} })),
  extent: [13, 42, 20, 47],
  settings: {},
};

/** Gives whether the query was accepted. */
function checkQuery(query) {
  let terms;
  try {
    terms = parseFilter(layer, query, ITEMS_PARAMETERS);
  } catch (error) {
    if (error.name !== "ParameterError") throw error;
    expect(query.has(error.parameter)).toBe(true);
    const longest = Math.max(0, ...query.getAll("filter").map((filter) => filter.length));
    expect(error.members.position ?? 1).toBeLessThanOrEqual(longest + 1);
    return false;
  }
  const { text, bindings } = whereSql(layer, terms);
  expect(text.split("?")).toHaveLength(bindings.length + 1);
  // The only text in quotes is our own, so none of the caller's has reached the SQL.
  expect(text.replace(/'(|\{\}|g| |UTC|GEOMETRYCOLLECTION|23:59:59\.999999)'/g, "")).not.toMatch(/['$;]/);
  return true;
}

it.each([
  ["CQL2", cql2.map((filter) => ({ filter }))],
  ["filter parameters", queries],
])("reads any %s into bound SQL, or refuses with a 400", (_name, arbitrary) => {
  const outcomes = new Set();
  const property = fc.property(
    arbitrary,
    (query) => void outcomes.add(checkQuery(new URLSearchParams(query))),
  );
  fc.assert(property, fuzzOptions(2000));
  expect(outcomes).toEqual(new Set([true, false]));
});
