// GDAL as the reference: it makes the files that tests read, and reads the files that they write.
import { execFileSync } from "node:child_process";
import { workspace } from "../../../tiles/codecs/blocks/workspace.js";
import { describeRaster } from "../../../tiles/formats/describe.js";
import { SampleReader } from "../../../tiles/formats/samples.js";
import { sampleBytes } from "../../../tiles/raster/sample-types.js";
import { openSource, resolveSource } from "../../../tiles/sources/open.js";
import { PYTHON } from "../../support/needs.js";

const PRELUDE = `
import json, sys
import numpy as np
from osgeo import gdal, gdal_array, osr
gdal.UseExceptions()
osr.UseExceptions()
gdal.PushErrorHandler("CPLQuietErrorHandler")
given, result = json.load(sys.stdin), None

def crs(text):
    made = osr.SpatialReference()
    made.SetFromUserInput(text)
    made.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return made

def waves(bands, height, width, low=0, high=255):
    """Smooth, and different in every band."""
    band, row, column = np.mgrid[:bands, :height, :width]
    return low + (high - low) * (2 + np.sin(column / 9 + band) + np.cos(row / 7 - 2 * band)) / 4

def make(path, pixels, options=(), srs="EPSG:3765", place=(400000, 10, 0, 4900000, 0, -10), driver="GTiff", edit=None):
    pixels = pixels.reshape(-1, *pixels.shape[-2:])
    kind = gdal_array.NumericTypeCodeToGDALTypeCode(pixels.dtype)
    image = gdal.GetDriverByName("MEM").Create("", pixels.shape[2], pixels.shape[1], len(pixels), kind)
    for index, band in enumerate(pixels):
        image.GetRasterBand(index + 1).WriteArray(band)
    if srs: image.SetSpatialRef(crs(srs))
    if place: image.SetGeoTransform(place)
    if edit: edit(image)
    gdal.GetDriverByName(driver).CreateCopy(path, image, options=list(options))

def nodata(value):
    return lambda image: [image.GetRasterBand(index + 1).SetNoDataValue(value) for index in range(image.RasterCount)]

def interleaved(image):
    return np.ascontiguousarray(image.ReadAsArray().reshape(-1, image.RasterYSize, image.RasterXSize).transpose(1, 2, 0))
`;

/** Runs Python in `folder`, with `given` set, and gives what it leaves in `result`. */
export function withGdal(folder, script, given = null) {
  const program = `${PRELUDE}\n${script}\njson.dump(result, sys.stdout)`;
  const options = { cwd: folder, input: JSON.stringify(given), maxBuffer: 2 ** 28 };
  return JSON.parse(execFileSync(PYTHON, ["-c", program], options).toString());
}

/** The interleaved samples of a window, or of the whole image. */
export async function readSamples(input, window = undefined, level = 0) {
  const raster = await describeRaster(input);
  const { width, height, sampleType } = raster.levels[level].image;
  const wanted = window ?? { left: 0, top: 0, width, height };
  const length = wanted.width * wanted.height * raster.bands.length * sampleBytes(sampleType);
  const reader = new SampleReader(raster);
  const copy = ({ samples }) => Buffer.from(workspace().view(samples, length));
  return reader.read(level, wanted, [...raster.bands.keys()], copy).finally(() => reader.close());
}

/** Opens sources as a thread would, from a spec that has been through JSON. */
export async function openInputs(inputs, options = {}) {
  const { spec, notes } = await resolveSource(inputs, options);
  return { notes, sources: await openSource(JSON.parse(JSON.stringify(spec))) };
}

/** The whole of a source, with `at(column, row)` for one pixel. */
export async function rgbaOf(source, level = 0) {
  const { width, height } = source.levels[level];
  const rgba = new Uint8Array(width * height * 4).fill(77);
  await source.readRgba(level, { left: 0, top: 0, width, height }, rgba, width * 4);
  await source.close();
  const at = (column, row) => [...rgba.subarray(4 * (row * width + column), 4 * (row * width + column + 1))];
  return { rgba, at };
}

export async function readRgba(input, options = {}) {
  const { sources, notes } = await openInputs([input], options);
  return { source: sources[0], notes, ...(await rgbaOf(sources[0])) };
}
