import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { crsFromEpsg, parseCrs, WEB_MERCATOR, WGS84 } from "../../../core/crs/index.js";
import { reprojectRaster } from "../../../tiles/reproject/reproject.js";
import { reportRaster } from "../../../tiles/sources/report.js";
import { lacks } from "../../support/needs.js";
import { scratchDir } from "../../support/scratch.js";
import { readSamples, withGdal } from "../formats/gdal.js";

const folder = scratchDir();
const path = (name) => join(folder, `${name}.tif`);
const UTM = crsFromEpsg(32634);

/** The input, the options, the mean error allowed as a share of the range, and what else GDAL must find. */
const CASES = [
  ["rgb", {}, 0.002, { type: "Byte", roles: "Red,Green,Blue", mask: "mask" }],
  ["rgb", { resampling: "bilinear", compression: "lzw", bigTiff: true }, 0.003, { compression: "LZW" }],
  [
    "rgb",
    { resampling: "cubic", addAlpha: true, compression: "none" },
    0.003,
    { roles: "Red,Green,Blue,Alpha", mask: "alpha" },
  ],
  [
    "rgba16",
    { resampling: "bilinear" },
    0.002,
    { type: "UInt16", roles: "Red,Green,Blue,Alpha", mask: "alpha" },
  ],
  ["dem", {}, 0.002, { type: "Float32", nodata: "-9999.0", scale: 0.5, description: "height <m>" }],
  ...["bilinear", "cubic", "cubicspline", "lanczos"].map((resampling) => [
    "dem",
    { resampling, compression: "lzw" },
    0.002,
    {},
  ]),
  ...["average", "bilinear", "min", "max", "med"].map((resampling) => [
    "dem",
    { resampling, resolution: [45, 45] },
    0.02,
    {},
  ]),
  ["dem", { nodata: "NaN" }, 0.002, { nodata: "nan" }],
  ["double", { resampling: "bilinear", crs: WGS84 }, 0.002, { type: "Float64", nodata: "nan" }],
  [
    "bands",
    { resampling: "cubic", nodata: "-32768" },
    0.002,
    { type: "Int16", bands: 6, nodata: "-32768.0" },
  ],
  ["masked", { resampling: "bilinear" }, 0.002, { type: "Int32", mask: "mask" }],
  ["palette", { resampling: "mode" }, 0.02, { roles: "Palette", color: [10, 20, 30, 255] }],
  ["date-line", { crs: WGS84, resampling: "bilinear" }, 0.003, {}],
  ["pacific", { crs: WEB_MERCATOR, resampling: "bilinear" }, 0.01, {}],
];

const ORIGIN = "+lat_0=44 +lon_0=16 +x_0=30000 +y_0=-20000";
const TARGETS = [
  "EPSG:3035",
  "EPSG:4258",
  "EPSG:8678",
  "ESRI:54009",
  "ESRI:102013",
  `+proj=tmerc ${ORIGIN} +k=0.99 +ellps=bessel +towgs84=550,165,475,5.8,2.1,-11.6,-5.5`,
  `+proj=lcc ${ORIGIN} +lat_1=43 +lat_2=46 +datum=WGS84 +units=us-ft`,
  `+proj=lcc ${ORIGIN} +lat_1=44 +k_0=0.99 +datum=WGS84`,
  `+proj=laea ${ORIGIN} +ellps=GRS80 +to_meter=0.25`,
  `+proj=sterea ${ORIGIN} +datum=WGS84`,
  "+proj=sinu +R=6371007.181",
  "+proj=stere +lat_0=90 +lat_ts=60 +lon_0=10 +R=6370040 +units=km",
  "+proj=longlat +ellps=intl +pm=paris +towgs84=-87,-98,-121",
];

describe.skipIf(lacks("gdal"))("reprojection, as GDAL reads it", () => {
  let found;
  beforeAll(async () => {
    withGdal(
      folder,
      `
def heights(image):
    band = image.GetRasterBand(1)
    band.SetNoDataValue(-9999), band.SetScale(.5), band.SetDescription("height <m>")

def mask(image):
    image.CreateMaskBand(gdal.GMF_PER_DATASET)
    image.GetRasterBand(1).GetMaskBand().WriteArray(np.where(hole, 0, 255).astype("uint8"))

def palette(image):
    table = gdal.ColorTable()
    for index in range(5): table.SetColorEntry(index, (10 * index, 20 * index, 30 * index, 255))
    image.GetRasterBand(1).SetColorTable(table)

hole = np.zeros((300, 530), bool)
hole[100:180, 200:330] = True
make("rgb.tif", waves(3, 300, 530).astype("uint8"), ["PHOTOMETRIC=RGB"])
make("rgba16.tif", np.where(hole, 0, np.concatenate([waves(3, 300, 530, 0, 60000), np.full((1, 300, 530), 65535)])).astype("uint16"), ["PHOTOMETRIC=RGB", "ALPHA=YES"])
make("dem.tif", np.where(hole, -9999, waves(1, 300, 530, 100, 900)).astype("float32"), edit=heights)
make("double.tif", np.where(hole, np.nan, waves(1, 300, 530)), edit=nodata(float("nan")))
make("bands.tif", waves(6, 300, 300, -3000, 3000).astype("int16"))
make("masked.tif", np.where(hole, 0, waves(1, 300, 530, 1e6, 2e6)).astype("int32"), edit=mask)
make("palette.tif", waves(1, 300, 530, 0, 4.9).astype("uint8"), edit=palette)
make("date-line.tif", waves(1, 300, 300).astype("uint16"), srs="EPSG:32660", place=(700000, 1000, 0, 300000, 0, -1000))
make("pacific.tif", waves(1, 180, 360).astype("float32"), srs="EPSG:4326", place=(0, 1, 0, 90, 0, -1))
make("long.tif", (np.arange(600, dtype="uint64") + np.uint64(2**63 + 1)).reshape(20, 30))
`,
    );
    for (const [index, [input, options]] of CASES.entries())
      await reprojectRaster(path(input), path(`case-${index}`), { crs: UTM, ...options });
    for (const [index, text] of TARGETS.entries())
      await reprojectRaster(path("long"), path(`crs-${index}`), { crs: parseCrs(text) });
    found = withGdal(
      folder,
      `
def valid(band):
    return band.GetMaskBand().ReadAsArray() > 127

def inspect(source, name, method):
    ours = gdal.Open(name)
    band = ours.GetRasterBand(1)
    x, width, _, y, _, height = ours.GetGeoTransform()
    theirs = gdal.Warp("", source, format="MEM", dstSRS=ours.GetSpatialRef(), width=ours.RasterXSize, height=ours.RasterYSize, resampleAlg=method, errorThreshold=0,
        outputBounds=(x, y + height * ours.RasterYSize, x + width * ours.RasterXSize, y), dstAlpha=True, warpOptions=["SAMPLE_GRID=YES", "SOURCE_EXTRA=400"] + ["XSCALE=1", "YSCALE=1"] * (width < 20 and "pacific" not in source))
    count = theirs.RasterCount - 1
    got, want = interleaved(ours)[..., :count].astype(float), interleaved(theirs).astype(float)
    covered, want = want[..., -1] > 127, want[..., :-1]
    both = covered & valid(band)
    overview = band.GetOverview(0)
    small, large = (level.ReadAsArray()[valid(level)].astype(float) for level in (overview or band, band))
    return dict(
        error=np.abs(got - want)[both].mean() / np.ptp(want[both]), cover=(covered ^ valid(band)).mean(), covered=both.mean(),
        overviewDrift=abs(small.mean() - large.mean()) / np.ptp(large), overviewInRange=bool(small.min() >= large.min()),
        overviewCover=abs(valid(overview or band).mean() - valid(band).mean()), overviews=band.GetOverviewCount(), side=max(ours.RasterXSize, ours.RasterYSize),
        type=gdal.GetDataTypeName(band.DataType), bands=ours.RasterCount, block=band.GetBlockSize(), nodata=str(band.GetNoDataValue()),
        roles=",".join(gdal.GetColorInterpretationName(ours.GetRasterBand(index + 1).GetColorInterpretation()) for index in range(ours.RasterCount)),
        mask={2: "mask", 6: "alpha"}.get(band.GetMaskFlags()), compression=ours.GetMetadataItem("COMPRESSION", "IMAGE_STRUCTURE"),
        scale=band.GetScale(), description=band.GetDescription(), color=band.GetColorTable() and band.GetColorTable().GetColorEntry(1))

def centre(name):
    image = gdal.Open(name)
    point = gdal.ApplyGeoTransform(image.GetGeoTransform(), image.RasterXSize / 2, image.RasterYSize / 2)
    own = image.GetSpatialRef()
    return dict(code=own.GetAuthorityCode(None), point=osr.CoordinateTransformation(own, crs("EPSG:3765")).TransformPoint(*point)[:2])

result = dict(
    cases=[inspect(source + ".tif", f"case-{index}.tif", method) for index, (source, method) in enumerate(given["cases"])],
    centres=[centre(f"crs-{index}.tif") for index in range(given["targets"])])
`,
      {
        cases: CASES.map(([input, options]) => [input, options.resampling ?? "near"]),
        targets: TARGETS.length,
      },
    );
  }, 240_000);

  test.each(
    CASES.map(([input, options], index) => [
      input,
      JSON.stringify({ ...options, crs: options.crs?.epsg }),
      index,
    ]),
  )("%s %s", (_, __, index) => {
    const [, options, allowedError, facts] = CASES[index];
    const result = found.cases[index];
    expect(result).toMatchObject({ block: [256, 256], overviewInRange: true, ...facts });
    expect(result.error).toBeLessThan(allowedError);
    expect(result.covered).toBeGreaterThan(0.7);
    // GDAL also covers the pixels that the source only touches, with the methods that look at an area.
    expect(result.cover).toBeLessThan(options.resolution || options.resampling === "mode" ? 0.04 : 0.002);
    expect(result.overviews).toBe(Math.max(0, Math.ceil(Math.log2(result.side / 256))));
    expect(result.overviewDrift).toBeLessThan(0.01);
    expect(result.overviewCover).toBeLessThan(0.02);
    expect(readFileSync(path(`case-${index}`))[2]).toBe(options.bigTiff ? 43 : 42);
  });

  test.each(TARGETS.map((text, index) => [text, index]))(
    "into %s, both GDAL and we find it where it was",
    async (text, index) => {
      const { code, point } = found.centres[index];
      expect(Math.hypot(point[0] - 400_150, point[1] - 4_899_900)).toBeLessThan(
        text.includes("102013") ? 8 : 1.5,
      );
      if (text.startsWith("EPSG")) expect(`EPSG:${code}`).toBe(text);
      const [source, warped] = [await reportRaster(path("long")), await reportRaster(path(`crs-${index}`))];
      expect(warped.corners.centre.lonLat).toEqual(
        source.corners.centre.lonLat.map((degrees) => expect.closeTo(degrees, 5)),
      );
    },
  );

  test("into its own CRS, every value stays as it was, in 64 bits too", async () => {
    for (const name of ["long", "bands", "rgb"]) {
      await reprojectRaster(path(name), path("same"), { crs: crsFromEpsg(3765), compression: "lzw" });
      expect((await readSamples(path("same"))).equals(await readSamples(path(name))), name).toBe(true);
    }
  });

  test("classes are not blended, and an output that grows without bound is refused", async () => {
    await expect(
      reprojectRaster(path("palette"), path("no"), { crs: UTM, resampling: "cubic" }),
    ).rejects.toThrow(/classes/);
    await expect(reprojectRaster(path("pacific"), path("no"), { crs: crsFromEpsg(3413) })).rejects.toThrow(
      /--te/,
    );
  });
});
