import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { describeRaster } from "../../../tiles/formats/describe.js";
import { mapsift } from "../../support/command.js";
import { corpusPath, lacks } from "../../support/needs.js";
import { scratchDir } from "../../support/scratch.js";
import { readSamples, withGdal } from "./gdal.js";

const TILED = "TILED=YES BLOCKXSIZE=64 BLOCKYSIZE=48";
const BIG = "ENDIANNESS=BIG";
const PLANAR = "INTERLEAVE=BAND";

/** Type, bands and creation options. */
const KINDS = [
  ...["NONE", "LZW", "DEFLATE", "PACKBITS", "ZSTD", "LERC", "LERC_DEFLATE", "LERC_ZSTD"].flatMap((codec) => [
    `uint8 3 COMPRESS=${codec} BLOCKYSIZE=7`,
    `int16 2 COMPRESS=${codec} ${TILED} ${PLANAR} BIGTIFF=YES`,
    `float32 1 COMPRESS=${codec} ${TILED}`,
  ]),
  ...["uint8 1", "uint8 3", "uint8 5", "uint8 19", "uint16 3", "int32 2", "float32 1", "float64 1"].flatMap(
    (kind) => [`${kind} COMPRESS=LZW PREDICTOR=2`, `${kind} COMPRESS=DEFLATE PREDICTOR=2 ${TILED} ${BIG}`],
  ),
  "float32 3 COMPRESS=DEFLATE PREDICTOR=3",
  `float64 2 COMPRESS=ZSTD PREDICTOR=3 ${TILED} ${PLANAR}`,
  `uint16 3 ${BIG} ${PLANAR} BLOCKYSIZE=1`,
  `float64 1 ${BIG} BIGTIFF=YES BLOCKYSIZE=1`,
  "uint32 1",
  "int64 1 COMPRESS=DEFLATE",
  `uint64 2 ${BIG}`,
  ...[1, 2, 4, 7].map((bits) => `uint8 1 NBITS=${bits} COMPRESS=LZW`),
  `uint8 3 NBITS=5 ${TILED}`,
  "uint16 3 NBITS=12",
  `uint16 1 NBITS=11 ${BIG} COMPRESS=DEFLATE`,
  "uint32 1 NBITS=20",
  "uint32 1 NBITS=24",

  "float32 1 NBITS=16",
  `float32 2 NBITS=16 ${BIG} COMPRESS=LZW`,
  "float32 1 NBITS=16 COMPRESS=DEFLATE PREDICTOR=3",
  ...["CCITTRLE", "CCITTFAX3", "CCITTFAX4"].map((codec) => `uint8 1 NBITS=1 COMPRESS=${codec} BLOCKYSIZE=50`),
  `uint8 1 NBITS=1 COMPRESS=CCITTFAX4 ${TILED}`,
  "uint8 4 COMPRESS=LERC ALPHA=YES",
  "float32 3 COMPRESS=LERC",
  ...[1, 2, 3, 4].map((bands) => `uint8 ${bands} COMPRESS=JPEG BLOCKYSIZE=32`),
  `uint8 3 COMPRESS=JPEG PHOTOMETRIC=YCBCR ${TILED}`,
  "uint8 3 COMPRESS=JPEG PHOTOMETRIC=YCBCR BLOCKYSIZE=16 JPEGTABLESMODE=0",
  `uint8 3 COMPRESS=JPEG ${PLANAR} ${TILED}`,
  "uint8 4 COMPRESS=JPEG PHOTOMETRIC=RGB ALPHA=YES",
  "uint8 3 COMPRESS=WEBP",
  `uint8 4 COMPRESS=WEBP WEBP_LOSSLESS=YES ${TILED}`,
];

function greatestDifference(a, b) {
  expect(a.length).toBe(b.length);
  return a.equals(b) ? 0 : a.reduce((max, byte, index) => Math.max(max, Math.abs(byte - b[index])), 0);
}

describe.skipIf(lacks("gdal"))("samples equal GDAL's", () => {
  const folder = scratchDir();
  beforeAll(() => {
    withGdal(
      folder,
      `
random = np.random.default_rng(1)
for index, kind in enumerate(given):
    name, bands, *options = kind.split()
    bits = next((int(option[6:]) for option in options if option.startswith("NBITS")), None)
    low, high = (-900, 900) if "float" in name else (0, 2**bits - 1) if bits else (np.iinfo(name).min * .9, np.iinfo(name).max * .9)
    pixels = waves(int(bands), 131, 150, low, high + .9 * bool(bits))
    pixels[:, 40:70] = pixels[:, 40:41, :1]
    pixels[:, 100:] = random.uniform(low, high, pixels[:, 100:].shape)
    if "float" in name and kind != "float32 3 COMPRESS=LERC": pixels[:, 5:9, 20:90] = np.nan
    if "ALPHA=YES" in options: pixels[3] = (pixels[3] > 90) * 255
    make(f"{index}.tif", pixels.astype(name), options)
    interleaved(gdal.Open(f"{index}.tif")).tofile(f"{index}.raw")

for name, options in (("wide", []), ("wide-planar", ["INTERLEAVE=BAND", "BLOCKYSIZE=5"]), ("wide-lzw", ["COMPRESS=LZW"])):
    make(name + ".tif", random.integers(0, 255, (3, 70, 4500), "uint8"), options)
    interleaved(gdal.Open(name + ".tif"))[20:69, 2000:4499].tofile(name + ".raw")

for name, options in (("sparse-tiles", ["TILED=YES", "COMPRESS=DEFLATE"]), ("sparse-strips", [])):
    pixels = np.full((600, 600), -99, "int16")
    pixels[300:310, 300:310] = 7
    make(name + ".tif", pixels, ["SPARSE_OK=YES", *options], edit=nodata(-99))
    pixels.tofile(name + ".raw")
`,
      KINDS,
    );
  });

  test.each(KINDS.map((kind, index) => [kind, index]))("%s", async (kind, index) => {
    const samples = await readSamples(join(folder, `${index}.tif`));
    // JPEG decoders may round differently.
    const allowed = kind.includes("JPEG") ? 3 : 0;
    expect(greatestDifference(samples, readFileSync(join(folder, `${index}.raw`)))).toBeLessThanOrEqual(
      allowed,
    );
  });

  test("a JPEG of two bands, which geotiff decodes, is tiled in threads", async () => {
    withGdal(folder, 'make("two.tif", waves(2, 600, 600).astype("uint8"), ["COMPRESS=JPEG", "ALPHA=YES"])');
    const output = join(folder, "two");
    const { status, stderr } = await mapsift(["tile", join(folder, "two.tif"), output, "--processes", "2"]);
    expect(status, stderr).toBe(0);
    expect(readdirSync(output, { recursive: true }).filter((name) => name.endsWith(".png"))).not.toEqual([]);
  });

  test.each(["wide", "wide-planar", "wide-lzw"])("in a window of %s strips", async (name) => {
    const samples = await readSamples(join(folder, `${name}.tif`), {
      left: 2000,
      top: 20,
      width: 2499,
      height: 49,
    });
    expect(greatestDifference(samples, readFileSync(join(folder, `${name}.raw`)))).toBe(0);
  });

  test.each(["sparse-tiles", "sparse-strips"])("in %s", async (name) => {
    const path = join(folder, `${name}.tif`);
    expect(readFileSync(path).length).toBeLessThan(30_000);
    expect(greatestDifference(await readSamples(path), readFileSync(join(folder, `${name}.raw`)))).toBe(0);
  });
});

describe.skipIf(lacks("gdal", "corpus"))("the corpus reads as in GDAL", () => {
  const folder = scratchDir();
  const names = lacks("corpus")
    ? []
    : readdirSync(corpusPath("rasters")).filter((name) => name.endsWith(".tif"));
  let expected;
  beforeAll(() => {
    expected = withGdal(
      folder,
      `
result = {}
for name, path in given:
    image = gdal.Open(path)
    band = image.GetRasterBand(1)
    width, height = min(image.RasterXSize, 700), min(image.RasterYSize, 700)
    window = dict(left=(image.RasterXSize - width) // 2, top=(image.RasterYSize - height) // 2, width=width, height=height)
    np.ascontiguousarray(image.ReadAsArray(*window.values()).reshape(-1, height, width).transpose(1, 2, 0)).tofile(name + ".raw")
    overviews = [band.GetOverview(index).XSize for index in range(band.GetOverviewCount())]
    result[name] = dict(window=window, place=image.GetGeoTransform(), overviews=overviews, hasMask=band.GetMaskFlags() == gdal.GMF_PER_DATASET)
`,
      names.map((name) => [name, corpusPath("rasters", name)]),
    );
  });

  test.each(names)("%s", async (name) => {
    const { window, place, overviews, hasMask } = expected[name];
    const { geoTransform, levels } = await describeRaster(corpusPath("rasters", name));
    expect(geoTransform).toEqual(place.map((value) => expect.closeTo(value, 7)));
    expect(levels[0].mask !== undefined).toBe(hasMask);
    // GDAL also lists the smaller sizes at which a JPEG can be decoded.
    const isJpeg = levels[0].image.compression === "JPEG";
    if (!isJpeg || levels.length > 1)
      expect(levels.slice(1).map((level) => level.image.width)).toEqual(overviews);
    const samples = await readSamples(corpusPath("rasters", name), window);
    expect(greatestDifference(samples, readFileSync(join(folder, `${name}.raw`)))).toBeLessThanOrEqual(
      isJpeg ? 3 : 0,
    );
  });
});
