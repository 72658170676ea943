import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { parseColormap } from "../../../tiles/sources/render-options/colormaps.js";
import { lacks } from "../../support/needs.js";
import { scratchDir } from "../../support/scratch.js";
import { openInputs, readRgba, rgbaOf, withGdal } from "../formats/gdal.js";

const folder = scratchDir();
const path = (name) => join(folder, name);
const CLEAR = [0, 0, 0, 0];
const gray = (level, alpha = 255) => [level, level, level, alpha];

describe.skipIf(lacks("gdal"))("samples become colours", () => {
  beforeAll(() => {
    withGdal(
      folder,
      `
def row(name, kind, pixels, options=(), **rest):
    make(name, np.array(pixels, kind).reshape(len(pixels), 1, -1).transpose(2, 1, 0), options, **rest)

def roles(*codes):
    return lambda image: [image.GetRasterBand(index + 1).SetColorInterpretation(code) for index, code in enumerate(codes)]

def palette(image):
    table = gdal.ColorTable()
    for index, colour in enumerate([(9, 9, 9, 0), (255, 0, 0, 255), (0, 128, 255, 255)]): table.SetColorEntry(index, colour)
    image.GetRasterBand(1).SetColorTable(table)
    image.GetRasterBand(1).SetNoDataValue(0)

def mask(image):
    image.CreateMaskBand(gdal.GMF_PER_DATASET)
    image.GetRasterBand(1).GetMaskBand().WriteArray(np.array([[0, 255]], "uint8"))

RGBA = ["PHOTOMETRIC=RGB", "ALPHA=YES"]
row("rgb-nodata.tif", "uint8", [(0, 0, 0), (255, 0, 0)], edit=nodata(0))
row("rgba.tif", "uint8", [(9, 9, 9, 0), (200, 100, 0, 51)], RGBA)
row("premultiplied.tif", "uint8", [(0, 0, 0, 0), (40, 20, 0, 51)], ["PHOTOMETRIC=RGB", "ALPHA=PREMULTIPLIED"])
row("infrared.tif", "uint8", [(1, 2, 3, 0), (255, 255, 255, 9)], ["PHOTOMETRIC=RGB", "ALPHA=UNSPECIFIED"])
row("bgr.tif", "uint8", [(1, 2, 3)], ["PHOTOMETRIC=MINISBLACK"], edit=roles(gdal.GCI_BlueBand, gdal.GCI_GreenBand, gdal.GCI_RedBand))
row("grey-alpha.tif", "uint8", [(7, 0), (7, 100)], ["ALPHA=YES"])
row("white-is-zero.tif", "uint8", [0, 200], ["PHOTOMETRIC=MINISWHITE"])
row("one-bit.tif", "uint8", [0, 1], ["NBITS=1"])
row("four-bit.tif", "uint8", [0, 5, 15], ["NBITS=4"])
row("cmyk.tif", "uint8", [(255, 0, 0, 0), (0, 0, 0, 55)], ["PHOTOMETRIC=CMYK"], edit=roles(*range(gdal.GCI_CyanBand, gdal.GCI_BlackBand + 1)))
row("palette.tif", "uint8", [0, 1, 2], edit=palette)
row("palette-16.tif", "uint16", [0, 1, 2], edit=palette)
row("palette.png", "uint8", [0, 1, 2], edit=palette, driver="PNG")
row("grey-alpha.png", "uint8", [(7, 0), (7, 100)], driver="PNG")
row("deep.png", "uint16", [1000, 1500, 3000], driver="PNG")
row("deep-alpha.tif", "uint16", [(9, 9, 9, 0), (100, 500, 100, 65535), (100, 100, 100, 13107)], RGBA)
row("byte-alpha.tif", "uint16", [(9, 9, 9, 0), (100, 500, 100, 255)], RGBA)
row("float.tif", "float32", [np.nan, -9999, -10, 0, 30], edit=nodata(-9999))
row("largest.tif", "float32", [np.finfo("float32").min, 1, 2], edit=nodata(-3.40282e38))
row("long.tif", "int64", [-2**40, 0, 3 * 2**40])
row("flat.tif", "uint16", [500, 500])
for name, internal in (("mask.tif", "YES"), ("mask-beside.tif", "NO")):
    gdal.SetConfigOption("GDAL_TIFF_INTERNAL_MASK", internal)
    row(name, "uint8", [(5, 5, 5), (0, 0, 0)], edit=mask)
row("mask-beside.jpg", "uint8", [8, 8], driver="JPEG")
open("mask-beside.jpg.msk", "wb").write(open("mask-beside.tif.msk", "rb").read())

ramp = np.arange(10000, dtype="float32").reshape(100, 100)
ramp[0, :3] = -1e9, 1e9, np.inf
make("outliers.tif", ramp)
make("low.tif", np.full((50, 50), 100, "uint16"))
make("high.tif", np.full((50, 50), 900, "uint16"), place=(500000, 10, 0, 4900000, 0, -10))
sparse = np.full((1500, 1500), -1, "int16")
sparse[1401, 33:36] = 10, 20, 50
make("sparse.tif", sparse, ["TILED=YES", "COMPRESS=DEFLATE"], edit=nodata(-1))
gdal.Open("sparse.tif", gdal.GA_Update).BuildOverviews("NEAREST", [2])
make("overviews.tif", waves(1, 64, 64).astype("uint8"))
gdal.Open("overviews.tif").BuildOverviews("AVERAGE", [2, 4])
`,
    );
  });

  test.each([
    ["rgb-nodata.tif", {}, [CLEAR, [255, 0, 0, 255]]],
    ["rgb-nodata.tif", { nodata: [] }, [gray(0), [255, 0, 0, 255]]],
    ["rgb-nodata.tif", { nodata: ["255", "0", "0"] }, [gray(0), CLEAR]],
    ["rgba.tif", {}, [CLEAR, [200, 100, 0, 51]]],
    ["rgba.tif", { bands: [2] }, [CLEAR, gray(100, 51)]],
    ["premultiplied.tif", {}, [CLEAR, [200, 100, 0, 51]]],
    ["infrared.tif", {}, [[1, 2, 3, 255], gray(255)]],
    ["infrared.tif", { nodata: ["255"] }, [[1, 2, 3, 255], CLEAR]],
    [
      "infrared.tif",
      { bands: [4, 1, 2] },
      [
        [0, 1, 2, 255],
        [9, 255, 255, 255],
      ],
    ],
    ["infrared.tif", { bands: [1, 2, 3, 4] }, [CLEAR, gray(255, 9)]],
    [
      "infrared.tif",
      {
        rescale: [
          [0, 5],
          [0, 2],
          [3, 9],
        ],
      },
      [[51, 255, 0, 255], gray(255)],
    ],
    ["bgr.tif", {}, [[3, 2, 1, 255]]],
    ["grey-alpha.tif", {}, [CLEAR, gray(7, 100)]],
    ["grey-alpha.png", {}, [CLEAR, gray(7, 100)]],
    ["white-is-zero.tif", {}, [gray(255), gray(55)]],
    ["one-bit.tif", {}, [gray(0), gray(255)]],
    ["four-bit.tif", {}, [gray(0), gray(85), gray(255)]],
    ["cmyk.tif", {}, [[0, 255, 255, 255], gray(200)]],
    ...["palette.tif", "palette-16.tif", "palette.png"].map((name) => [
      name,
      {},
      [CLEAR, [255, 0, 0, 255], [0, 128, 255, 255]],
    ]),
    ["deep.png", {}, [gray(0), gray(64), gray(255)]],
    ["deep-alpha.tif", {}, [CLEAR, [0, 255, 0, 255], gray(0, 51)]],
    ["byte-alpha.tif", {}, [CLEAR, [0, 255, 0, 255]]],
    ["float.tif", {}, [CLEAR, CLEAR, gray(0), gray(64), gray(255)]],
    ["float.tif", { rescale: [[10, -10]] }, [CLEAR, CLEAR, gray(255), gray(128), gray(0)]],
    [
      "float.tif",
      { colormap: parseColormap("viridis") },
      [CLEAR, CLEAR, [68, 1, 84, 255], [59, 82, 139, 255], [253, 231, 37, 255]],
    ],
    [
      "float.tif",
      { colormap: parseColormap("#f000,#f00") },
      [CLEAR, CLEAR, CLEAR, [255, 0, 0, 64], [255, 0, 0, 255]],
    ],
    ["largest.tif", {}, [CLEAR, gray(0), gray(255)]],
    ["long.tif", {}, [gray(0), gray(64), gray(255)]],
    ["flat.tif", {}, [gray(255), gray(255)]],
    ["mask.tif", {}, [CLEAR, gray(0)]],
    ["mask-beside.tif", {}, [CLEAR, gray(0)]],
    ["mask-beside.jpg", {}, [CLEAR, gray(8)]],
  ])("%s, case %#", async (name, options, expected) => {
    const { at, source } = await readRgba(path(name), options);
    expect(expected.map((_, column) => at(column, 0))).toEqual(expected);
    expect(source.categorical).toBe(name.startsWith("palette"));
    if (expected.some((pixel) => pixel[3] < 255)) expect(source.opaque).toBe(false);
  });

  test("a colour file gives values their own colours", async () => {
    writeFileSync(
      path("colours.txt"),
      "# depth\r\n100% white\r\n-10 0 0 255\r\n0,10,20,30,40,shore\r\nnv 0 0 0 0\r\n",
    );
    const { at } = await readRgba(path("float.tif"), { colormap: parseColormap(path("colours.txt")) });
    expect([2, 3, 4].map((column) => at(column, 0))).toEqual([[0, 0, 255, 255], [10, 20, 30, 40], gray(255)]);
    writeFileSync(path("colours.txt"), "0 red\n1 300 0 0\n");
    expect(() => parseColormap(path("colours.txt"))).toThrow(/Line 2/);
    truncateSync(path("colours.txt"), 4 * 2 ** 20 + 1);
    expect(() => parseColormap(path("colours.txt"))).toThrow(/over the limit/);
    expect(() => parseColormap("virdis")).toThrow(/one of viridis/);
  });

  test("the stretch ignores outliers, and the range that is printed gives the same pixels", async () => {
    const chosen = await readRgba(path("outliers.tif"));
    const range = /--rescale (\S+)\.$/.exec(chosen.notes[0])[1].split(",").map(Number);
    expect(range[0]).toBeGreaterThan(0);
    expect(range[1]).toBeLessThan(10_000);
    expect(range[1] - range[0]).toBeGreaterThan(9500);
    const repeated = await readRgba(path("outliers.tif"), { rescale: [range] });
    expect(repeated.notes).toEqual([]);
    expect(Buffer.compare(repeated.rgba, chosen.rgba)).toBe(0);
  });

  test("the rasters of a mosaic share one stretch", async () => {
    const { sources, notes } = await openInputs([path("low.tif"), path("high.tif")]);
    expect(notes).toEqual([expect.stringContaining("from 100 to 900")]);
    expect([(await rgbaOf(sources[0])).at(0, 0), (await rgbaOf(sources[1])).at(0, 0)]).toEqual([
      gray(0),
      gray(255),
    ]);
  });

  test("a few valid pixels are found", async () => {
    expect((await openInputs([path("sparse.tif")])).notes[0]).toContain("from 10 to 50");
  });

  test("overviews are offered, unless they were made with another nodata", async () => {
    const [source] = (await openInputs([path("overviews.tif")])).sources;
    expect(source.levels.map((level) => level.width)).toEqual([64, 32, 16]);
    const [full, quarter] = [await rgbaOf(source, 0), await rgbaOf(source, 2)];
    expect(Math.abs(quarter.at(5, 9)[0] - full.at(22, 38)[0])).toBeLessThan(10);
    expect((await openInputs([path("overviews.tif")], { nodata: ["0"] })).sources[0].levels).toHaveLength(1);
  });

  test.each([
    [{ bands: [5] }, /--bands names band 5/],
    [{ colormap: parseColormap("magma") }, /Choose one with --bands/],
    [
      {
        rescale: [
          [0, 1],
          [0, 2],
        ],
      },
      /--rescale once/,
    ],
    [{ nodata: ["1", "2"] }, /one for each band/],
  ])("flags that do not fit the file are refused, case %#", async (options, message) => {
    await expect(openInputs([path("infrared.tif")], options)).rejects.toMatchObject({
      name: "UsageError",
      message: expect.stringMatching(message),
    });
  });
});
