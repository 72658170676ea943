// Everything before the tiles. All directories come first, so that a reader over HTTP finds them at once.
import { escapeMarkup } from "../../../core/text/markup.js";
import { sampleBytes, sampleKind } from "../../raster/sample-types.js";
import { directoryBytes, type Field, headerBytes } from "../tiff/directory-bytes.js";
import { COMPRESSION, EXTRA_SAMPLE, PHOTOMETRIC, SAMPLE_FORMAT, SUBFILE, TAG } from "../tiff/tags.js";
import { geoKeyFields } from "./geokeys.js";
import { type GeoTiffLayout, type Level, predictorOf, TILE_SIDE } from "./layout.js";

const COMPRESSION_CODES = { deflate: COMPRESSION.Deflate, lzw: COMPRESSION.LZW, none: COMPRESSION.none };
const MASK_FIELDS: Field[] = [
  [TAG.bitsPerSample, "short", [1]],
  [TAG.samplesPerPixel, "short", [1]],
  [TAG.photometric, "short", [PHOTOMETRIC.mask]],
];

/** One directory, and where its tiles were written. */
export interface TileIndex {
  level: Level;
  isOverview: boolean;
  isMask: boolean;
  offsets: Float64Array;
  byteCounts: Uint32Array;
}

function colorModel(layout: GeoTiffLayout): [photometric: number, colorBands: number] {
  const roles = layout.bands.map((band) => band.role).join();
  if (roles.startsWith("red,green,blue")) return [PHOTOMETRIC.rgb, 3];
  if (roles.startsWith("cyan,magenta,yellow,black")) return [PHOTOMETRIC.cmyk, 4];
  if (layout.palette) return [PHOTOMETRIC.palette, 1];
  return [layout.whiteIsZero ? PHOTOMETRIC.whiteIsZero : PHOTOMETRIC.grey, 1];
}

function colorMap({ palette, sampleType }: GeoTiffLayout): number[] {
  if (!palette) return [];
  const length = 256 ** sampleBytes(sampleType);
  return [0, 8, 16].flatMap((shift) =>
    Array.from({ length }, (_, index) => ((palette[index] >> shift) & 255) * 257),
  );
}

function sampleFields(layout: GeoTiffLayout): Field[] {
  const { bands, sampleType } = layout;
  const [photometric, colorBands] = colorModel(layout);
  const alpha = layout.premultiplied ? EXTRA_SAMPLE.premultipliedAlpha : EXTRA_SAMPLE.alpha;
  const format = SAMPLE_FORMAT[sampleKind(sampleType)];
  const extras = bands.slice(colorBands).map((band) => (band.role === "alpha" ? alpha : EXTRA_SAMPLE.other));
  return [
    [TAG.bitsPerSample, "short", bands.map(() => 8 * sampleBytes(sampleType))],
    [TAG.samplesPerPixel, "short", [bands.length]],
    [TAG.sampleFormat, "short", bands.map(() => format)],
    [TAG.photometric, "short", [photometric]],
    [TAG.predictor, "short", predictorOf(layout) > 1 ? [predictorOf(layout)] : []],
    [TAG.extraSamples, "short", extras],
    [TAG.colorMap, "short", colorMap(layout)],
    [TAG.gdalNodata, "ascii", bands[0].nodata?.toLowerCase().replace("infinity", "inf") ?? ""],
  ];
}

/** What TIFF's own tags cannot say of a band, in GDAL's XML. */
function bandMetadata(layout: GeoTiffLayout): string {
  const [, colorBands] = colorModel(layout);
  const items = layout.bands.flatMap(({ role, description, scale, offset, unit }, sample) => {
    const isNamed = colorBands === 1 && ["red", "green", "blue"].includes(role);
    const colorinterp = isNamed ? role : undefined;
    return Object.entries({ description, scale, offset, unittype: unit, colorinterp })
      .filter(([, value]) => value !== undefined)
      .map(
        ([name, value]) =>
          `<Item name="${name.toUpperCase()}" sample="${sample}" role="${name}">${escapeMarkup(String(value))}</Item>`,
      );
  });
  return items.length > 0 ? `<GDALMetadata>${items.join("")}</GDALMetadata>` : "";
}

function placementFields(layout: GeoTiffLayout): Field[] {
  const [x, xByColumn, xByRow, y, yByColumn, yByRow] = layout.geoTransform;
  if (xByRow || yByColumn || yByRow > 0) {
    const matrix = [xByColumn, xByRow, 0, x, yByColumn, yByRow, 0, y, 0, 0, 0, 0, 0, 0, 0, 1];
    return [[TAG.transformation, "double", matrix]];
  }
  return [
    [TAG.pixelScale, "double", [xByColumn, -yByRow, 0]],
    [TAG.tiePoints, "double", [0, 0, 0, x, y, 0]],
  ];
}

function fieldsOf(layout: GeoTiffLayout, index: TileIndex, bigTiff: boolean): Field[] {
  const { level, isOverview, isMask } = index;
  const fields: Field[] = [
    [TAG.subfileType, "long", [(isOverview ? SUBFILE.overview : 0) | (isMask ? SUBFILE.mask : 0)]],
    [TAG.width, "long", [level.width]],
    [TAG.height, "long", [level.height]],
    [TAG.compression, "short", [COMPRESSION_CODES[layout.compression ?? "deflate"]]],
    [TAG.planarConfiguration, "short", [1]],
    [TAG.tileWidth, "short", [TILE_SIDE]],
    [TAG.tileHeight, "short", [TILE_SIDE]],
    [TAG.tileOffsets, bigTiff ? "long8" : "long", index.offsets],
    [TAG.tileByteCounts, "long", index.byteCounts],
  ];
  fields.push(...(isMask ? MASK_FIELDS : sampleFields(layout)));
  if (!isMask && !isOverview) {
    fields.push(...placementFields(layout), ...geoKeyFields(layout.crs));
    fields.push([TAG.gdalMetadata, "ascii", bandMetadata(layout)]);
  }
  return fields.filter(([, , values]) => values.length > 0);
}

export function encodeHeader(layout: GeoTiffLayout, indexes: TileIndex[], bigTiff: boolean): Buffer {
  const parts = [headerBytes(bigTiff)];
  let offset = parts[0].length;
  for (const index of indexes) {
    const isLast = index === indexes.at(-1);
    const directory = directoryBytes(fieldsOf(layout, index, bigTiff), offset, bigTiff, isLast);
    parts.push(directory);
    offset += directory.length;
  }
  return Buffer.concat(parts);
}
