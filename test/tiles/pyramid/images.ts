// Made-up rasters for the tests of warping and tiling, and ways to look at the results.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { crsFromEpsg } from "../../../core/crs/index.js";
import { writeGeoTiff } from "../../../tiles/formats/geotiff-writer/write.js";
import { scratchDir } from "../../support/scratch.js";

/** Two-metre pixels near Zadar, in UTM zone 33. */
export const UTM = { epsg: 32633, geoTransform: [519_000, 2, 0, 4_888_000, 0, -2] };

export function noise(x, y, salt = 0) {
  const mixed = Math.imul(x * 7919 + y * 104_729 + salt * 31, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 24;
}

/** Smooth shapes with some grain, like a photograph. */
export function landscape(x, y) {
  const grain = (salt) => noise(x, y, salt) / 16;
  return [
    120 + 90 * Math.sin(x / 9) + grain(0),
    120 + 90 * Math.cos(y / 13) + grain(1),
    120 + 90 * Math.sin((x + y) / 31) + grain(2),
    255,
  ];
}

export function paintWindow({ left = 0, top = 0, width, height }, paint) {
  const rgba = new Uint8Array(4 * width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) rgba.set(paint(left + x, top + y), 4 * (y * width + x));
  }
  return rgba;
}

/** Gives the path of an RGBA GeoTIFF. */
export async function writeImage({
  width = 300,
  height = 200,
  paint = landscape,
  epsg = UTM.epsg,
  geoTransform = UTM.geoTransform,
  name = "image",
} = {}) {
  const path = join(scratchDir(), `${name}.tif`);
  const bands = ["red", "green", "blue", "alpha"].map((role) => ({ role }));
  const layout = { width, height, crs: crsFromEpsg(epsg), geoTransform, sampleType: "uint8", bands };
  await writeGeoTiff(path, layout, async (window) => ({ samples: paintWindow(window, paint) }));
  return path;
}

export function paintedSource({
  width = 300,
  height = 200,
  paint = landscape,
  epsg = UTM.epsg,
  geoTransform = UTM.geoTransform,
  categorical = false,
} = {}) {
  return {
    name: "painted",
    crs: crsFromEpsg(epsg),
    geoTransform,
    levels: [{ width, height, blockWidth: 256, blockHeight: 256 }],
    categorical,
    opaque: false,
    async readRgba(_, window, target, stride) {
      const { left, top } = window;
      if (left < 0 || top < 0 || left + window.width > width || top + window.height > height)
        throw new Error("Read outside the image");
      for (let row = 0; row < window.height; row++)
        target.set(paintWindow({ ...window, top: top + row, height: 1 }, paint), row * stride);
    },
    async close() {},
  };
}

export function decode(file) {
  return sharp(file).toColorspace("srgb").ensureAlpha().raw().toBuffer();
}

export function pixelsOf(rgba) {
  return Array.from({ length: rgba.length / 4 }, (_, index) => [...rgba.subarray(4 * index, 4 * index + 4)]);
}

export function colorsOf(rgba) {
  return [...new Set(pixelsOf(rgba).map(String))].sort();
}

/** Over the colours of the pixels that are opaque in both, of which there must be some. */
export function meanDifference(a, b) {
  let [sum, count] = [0, 0];
  for (let at = 0; at < a.length; at += 4) {
    if (a[at + 3] < 255 || b[at + 3] < 255) continue;
    for (let channel = 0; channel < 3; channel++, count++) sum += Math.abs(a[at + channel] - b[at + channel]);
  }
  if (count === 0) throw new Error("No pixel is opaque in both images, so nothing was compared.");
  return sum / count;
}

export function tileNames(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((name) => /\d\.(png|jpg|webp)$/.test(name))
    .sort();
}

/** A hash of each file of a folder, or of the one file of an archive. */
export function contents(path) {
  const hash = (file) => createHash("sha1").update(readFileSync(file)).digest("hex");
  if (statSync(path).isFile()) return hash(path);
  const files = readdirSync(path, { recursive: true }).filter((name) => statSync(join(path, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, hash(join(path, name))]));
}

export function outputPath(name = "out") {
  return join(scratchDir(), name);
}
