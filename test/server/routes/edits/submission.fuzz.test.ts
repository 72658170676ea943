// @module-tag slow
import fc from "fast-check";
import { expect, it } from "vitest";
import { HttpProblem } from "../../../../server/http/problem.js";
import { parseSubmission } from "../../../../server/routes/edits/submission.js";
import { fuzzOptions } from "../../../support/fuzz.js";
import { createInstallation } from "../../../support/site.js";
import { FLATS, ITEMS, importText, send, WITH_TOKEN } from "./staff.js";

const values = fc.oneof(fc.jsonValue({ maxDepth: 3, stringUnit: "binary" }), fc.double(), fc.date());
const names = fc.oneof(fc.constantFrom("properties", "__proto__", '":,{'), fc.string({ unit: "binary" }));

it("finds the text of each property, whatever stands around it", () => {
  const objects = fc.dictionary(names, values);
  fc.assert(
    fc.property(objects, objects, fc.nat(2), (properties, other, indent) => {
      const json = JSON.stringify({ type: "Feature", other, properties, geometry: other }, null, indent);
      const parsed = parseSubmission(Buffer.from(json), false).properties;
      expect(parsed.size).toBe(Object.keys(properties).length);
      for (const { value, source } of parsed.values()) expect(JSON.parse(source)).toStrictEqual(value);
    }),
    fuzzOptions(),
  );
});

it("answers any text with a submission or a problem", () => {
  const piece = fc.constantFrom(...'{}[]:,"\\/*-1e\n'.split(""), '"properties"', '"type":"Feature"', "null");
  const outcomes = new Set();
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 30 }), (pieces) => {
      try {
        outcomes.add(parseSubmission(Buffer.from(pieces.join("")), true).properties.constructor);
      } catch (error) {
        outcomes.add(error.constructor);
      }
    }),
    { ...fuzzOptions(), examples: [[["{", '"properties"', ":", "null", "}"]]] },
  );
  expect(outcomes).toEqual(new Set([Map, HttpProblem]));
});

it("never fails with a 5xx on a write", async () => {
  const installation = await createInstallation();
  installation.writeSettings({ layers: { flats: { slugs: true, fields: { city: { choices: ["a"] } } } } });
  await importText(installation, "flats.csv", FLATS);
  const site = await installation.serve([], WITH_TOKEN);
  const fields = fc.oneof(
    { weight: 9, arbitrary: fc.constantFrom(...FLATS.split("\n")[0].split(",")) },
    names,
  );
  const coordinates = fc.oneof(fc.array(fc.double({ min: -200, max: 200 }), { maxLength: 4 }), values);
  const geometry = fc.oneof(
    fc.constant(null),
    fc.record({ type: fc.constantFrom("Point", "Polygon"), coordinates }),
  );
  const feature = fc.record(
    {
      type: fc.constant("Feature"),
      id: values,
      geometry,
      properties: fc.dictionary(fields, values, { maxKeys: 2 }),
    },
    { requiredKeys: ["type", "properties"] },
  );
  const id = fc.constantFrom("1", "2", "%00", "1e99", "x-1");
  const statuses = new Set();
  await fc.assert(
    fc.asyncProperty(fc.constantFrom("POST", "PUT", "PATCH"), id, feature, async (method, id, body) => {
      const { status } = await send(site, method, method === "POST" ? ITEMS : `${ITEMS}/${id}`, body);
      expect(status, site.output.stderr).toBeLessThan(500);
      statuses.add(status);
    }),
    fuzzOptions(150),
  );
  expect([...statuses]).toEqual(expect.arrayContaining([200, 400, 404]));
});
