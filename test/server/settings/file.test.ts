import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { followSettings, parseSettings, settingsJsonSchema } from "../../../server/settings/file.js";
import { scratchDir } from "../../support/scratch.js";
import { waitFor } from "../../support/site.js";

test.each(["utf8", "utf16le"])("reads %s with a byte-order mark", (encoding) => {
  expect(parseSettings(Buffer.from('\ufeff{ "title": "Čempres" }\r\n', encoding), "f")).toEqual({
    title: "Čempres",
  });
});

test.each([
  ['{\n"title": "a",\n}', /not valid JSON at line 3/],
  ['{ "titel": "a" }', /Unrecognized key: "titel"/],
  ['{ "layers": { "a": { "color": 3 } } }', /layers\.a\.color/],
  ['{ "formatVersion": 2, "new": true }', /by a newer mapsift \(format 2\)/],
])("refuses %s", (text, message) => {
  expect(() => parseSettings(Buffer.from(text), "f")).toThrow(message);
});

test("follows the file, and keeps the last good settings", async () => {
  const dataDir = scratchDir();
  const warnings = [];
  const settings = followSettings(dataDir, (message) => warnings.push(message));
  expect(settings()).toEqual({});
  writeFileSync(join(dataDir, "mapsift.config.json"), '{ "title": "a" }');
  await waitFor(() => settings().title === "a");
  writeFileSync(join(dataDir, "mapsift.config.json"), '{ "title": ');
  await waitFor(() => settings() && warnings.length > 0);
  expect(settings()).toEqual({ title: "a" });
});

test("has a JSON Schema that allows no unknown key", () => {
  expect(settingsJsonSchema()).toMatchObject({
    additionalProperties: false,
    properties: { title: { type: "string" } },
  });
});
