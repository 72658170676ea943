import { expect, it } from "vitest";
import { parseProperties } from "../../../server/query/filter/field-lists.js";

const layer = {
  key: { column: "fid", sqlType: "bigint", integer: true },
  geometry: { column: "geom" },
  fields: ["a", "b", "c", "a,b"].map((name) => ({ name, column: name, type: "text" })),
};
const namesOf = (query) => parseProperties(layer, new URLSearchParams(query))?.map(({ name }) => name);

it.each([
  ["", undefined],
  ["properties=", []],
  ["properties=c, b,,c", ["c", "b"]],
  ["properties=c,a,b", ["c", "a,b"]],
  ["properties=a&properties=b", ["a", "b"]],
  ["properties=id,fid,geometry,c", ["c"]],
])("reads ?%s as the fields %j", (query, names) => {
  expect(namesOf(query)).toEqual(names);
});

it("refuses a property that the layer lacks", () => {
  expect(() => namesOf("properties=a,d")).toThrow('no field "d"');
});
