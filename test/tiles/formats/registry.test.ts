import { writeFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { expect, test } from "vitest";
import { imageFormatOf } from "../../../tiles/codecs/encode/formats.js";
import { formatOf, hasRasterExtension, RASTER_FORMATS } from "../../../tiles/formats/registry.js";
import { reportRaster } from "../../../tiles/sources/report.js";
import { scratchDir } from "../../support/scratch.js";
import { readRgba } from "./gdal.js";

const folder = scratchDir();
const SHARP_NAMES = { GeoTIFF: "tiff", PNG: "png", JPEG: "jpeg", WebP: "webp" };

test.each(RASTER_FORMATS)("$name is recognised by its bytes, described and read", async ({ name }) => {
  const image = sharp({ create: { width: 5, height: 3, channels: 3, background: "white" } });
  const bytes = await image.toFormat(SHARP_NAMES[name]).toBuffer();
  const path = join(folder, `${name}.dat`);
  writeFileSync(path, bytes);
  expect(await reportRaster(path)).toMatchObject({ format: name, width: 5, height: 3, tileSize: null });
  expect((await readRgba(path, { allowUnreferenced: true })).at(4, 2)).toEqual([255, 255, 255, 255]);
  expect(imageFormatOf(bytes)).toBe(name === "GeoTIFF" ? undefined : SHARP_NAMES[name]);
});

test.each([
  ["/maps/ortho.TIF", true],
  ["scan.jpeg", true],
  ["a.tif/wms", false],
  ["tif", false],
  ["service.xml", false],
])("%s has a raster's extension: %s", (path, expected) => expect(hasRasterExtension(path)).toBe(expected));

test("a stored job in an unknown format asks for an upgrade", () => {
  expect(() => formatOf({ format: "Other", file: { name: "a.x" } })).toThrow(/a.x.*newer mapsift/);
});
