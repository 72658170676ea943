import { expect, it } from "vitest";
import { encodeTile } from "../../../../server/routes/vector-tiles/encode.js";
import { decodeTile } from "../map-client.js";

function roundTrip(properties, id) {
  const [names, values] = [Object.keys(properties), Object.values(properties)];
  return decodeTile(encodeTile("layer", [{ id, kind: "point", paths: [[1, 2]], names, values }]), "layer")[0];
}

it.each([
  { name: "Monza", constructor: "Ferrari", toString: "text" },
  { huge: 2.5e19, negative: -2.5e19, largest: Number.MAX_SAFE_INTEGER, small: -5, fraction: 0.1 },
  { number: 1, text: "1", yes: true, word: "true", no: false, zero: 0, empty: "" },
])("a tile keeps the properties %j", (properties) => {
  expect(Object.entries(roundTrip(properties).properties)).toEqual(Object.entries(properties));
});

it.each([
  ["0", 0, {}],
  ["999999999999999", 999_999_999_999_999, {}],
  ["9007199254740993", undefined, { feature_id: "9007199254740993" }],
  ["007", undefined, { feature_id: "007" }],
  ["-1", undefined, { feature_id: "-1" }],
])("a tile keeps the id %s", (text, id, properties) => {
  const feature = roundTrip({}, text);
  expect([feature.id, feature.properties]).toEqual([id, properties]);
});
