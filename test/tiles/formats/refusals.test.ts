import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import sharp from "sharp";
import { expect, test } from "vitest";
import { WGS84 } from "../../../core/crs/index.js";
import { MAX_SIDECAR_BYTES } from "../../../tiles/formats/sidecars.js";
import { TAG } from "../../../tiles/formats/tiff/tags.js";
import { scratchDir } from "../../support/scratch.js";
import { openInputs, readRgba, rgbaOf } from "./gdal.js";
import { tiffBytes, writeTiff } from "./tiff-bytes.js";

const folder = scratchDir();
const path = (name) => join(folder, name);
const PIXELS = Buffer.alloc(64 * 64, "mapsift");
const DEFLATE = [TAG.compression, "short", [8]];
const tiles = (side) => [DEFLATE, [TAG.tileWidth, "long", [side]], [TAG.tileHeight, "long", [side]]];

test.each([
  ["tiles over the limit", 64, tiles(32784), /32784 x 32784 pixels, each over the limit of 1 GiB/],
  ["one strip over the limit", 40_000, [DEFLATE], /each over the limit of 1 GiB/],
  ["too many tiles", 2 ** 20, tiles(16), /more than 67108864 blocks/],
  ["too few offsets", 64, tiles(16), /lists 1 of its 16 blocks/],
  ["tiles of no size", 64, tiles(0), /damaged/],
  ["JPEG XL", 64, [[TAG.compression, "short", [50002]]], /JPEG XL compression.*Export it/],
  ["complex samples", 64, [[TAG.sampleFormat, "short", [6]]], /complex numbers/],
  ["no CRS", 64, [[TAG.geoKeys, "short", [1, 1, 0, 0]]], /has no CRS.*--s_srs/],
  ["an unknown CRS", 64, [[TAG.geoKeys, "short", [1, 1, 0, 1, 3072, 0, 1, 1234]]], /EPSG:1234.*--s_srs/],
  ["no placement", 64, [[TAG.pixelScale, "double", [0, 0, 0]]], /not georeferenced.*world file/],
  [
    "metres called degrees",
    64,
    [[TAG.tiePoints, "double", [0, 0, 0, 4e5, 49e5, 0]]],
    /off the Earth.*--s_srs/,
  ],
])("a file with %s is refused by name before any pixel is read", async (_, side, changes, message) => {
  const opening = openInputs([writeTiff(path("odd.tif"), side, side, PIXELS, changes)]);
  await expect(opening).rejects.toThrow(message);
  await expect(opening).rejects.toThrow("odd.tif");
});

test("a tag that claims gigabytes is refused", async () => {
  const bytes = tiffBytes(64, 64, PIXELS, [[TAG.gdalMetadata, "ascii", "<GDALMetadata/>"]]);
  bytes.writeUInt32LE(2 ** 31, bytes.indexOf(Buffer.from("80a40200", "hex")) + 4);
  writeFileSync(path("tag.tif"), bytes);
  await expect(openInputs([path("tag.tif")])).rejects.toThrow(/tag.tif is damaged: a tag claims/);
});

test.each([6, 40, 150, 3000])("a file cut after %i bytes is called truncated", async (length) => {
  writeFileSync(path("cut.tif"), tiffBytes(64, 64, PIXELS).subarray(0, length));
  await expect(openInputs([path("cut.tif")])).rejects.toThrow(/cut.tif.*truncated/);
});

test.each(["png", "jpeg"])("a truncated %s fails by name", async (format) => {
  const noise = { type: "gaussian", mean: 128, sigma: 30 };
  const bytes = await sharp({ create: { width: 300, height: 300, channels: 3, background: "red", noise } })
    .toFormat(format)
    .toBuffer();
  writeFileSync(path(`cut.${format}`), bytes.subarray(0, bytes.length >> 1));
  await expect(readRgba(path(`cut.${format}`), { allowUnreferenced: true })).rejects.toThrow(
    `cut.${format} is truncated`,
  );
});

test("an image with too many pixels is refused", async () => {
  const bytes = await sharp({ create: { width: 8, height: 8, channels: 3, background: "red" } })
    .jpeg()
    .toBuffer();
  bytes.writeUInt32BE(0xf000f000, bytes.indexOf(Buffer.from("ffc0", "hex")) + 5);
  writeFileSync(path("huge.jpg"), bytes);
  await expect(openInputs([path("huge.jpg")])).rejects.toThrow(/more than 2147483648 pixels/);
});

test("a damaged block fails by name", async () => {
  const packed = deflateSync(PIXELS);
  packed[10] ^= 4;
  await expect(readRgba(writeTiff(path("bad.tif"), 64, 64, packed, [DEFLATE]))).rejects.toThrow(
    /bad.tif is damaged in block 0/,
  );
});

test("a file that changes after it was resolved is noticed", async () => {
  const { sources } = await openInputs([writeTiff(path("changing.tif"), 64, 64, PIXELS)]);
  truncateSync(path("changing.tif"), 1000);
  await expect(rgbaOf(sources[0])).rejects.toThrow(/changing.tif changed/);
});

test("what is no raster is named, with the fix", async () => {
  writeFileSync(path("empty.tif"), "");
  writeFileSync(path("text.tif"), "name,lon,lat\n");
  await expect(openInputs([path("absent.tif")])).rejects.toThrow("absent.tif does not exist");
  await expect(openInputs([path("empty.tif")])).rejects.toThrow("empty.tif is empty");
  await expect(openInputs([path("text.tif")])).rejects.toThrow(/text.tif is not a GeoTIFF.*mapsift import/);
  await expect(openInputs([folder])).rejects.toThrow("/*.tif");
});

test("a world file that is wrong, or a sidecar over the limit, is named", async () => {
  const input = writeTiff(path("plain.tif"), 64, 64, PIXELS, [[TAG.pixelScale, "double", [0, 0, 0]]]);
  writeFileSync(path("plain.tfw"), "1\n0\n0\n");
  await expect(openInputs([input], { crs: WGS84 })).rejects.toThrow("plain.tfw must hold six numbers");
  truncateSync(path("plain.tfw"), MAX_SIDECAR_BYTES + 1);
  await expect(openInputs([input])).rejects.toThrow("plain.tfw is over the limit");
});
