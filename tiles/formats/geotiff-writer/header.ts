// Everything before the tiles. All directories come first, so that a reader over HTTP finds them at once.
import { isFloat, sampleBytes } from "../../raster/sample-types.js";
import {
  COMPRESSION,
  EXTRA_SAMPLE,
  PHOTOMETRIC,
  SAMPLE_FORMAT,
  SUBFILE,
  TAG,
} from "../../raster/tiff-tags.js";
import { directoryBytes, type Field, headerBytes } from "../tiff/directory-bytes.js";
import { geoKeyFields } from "./geokeys.js";
import { type GeoTiffLayout, type Level, predictorOf, TILE_SIDE } from "./layout.js";

const COMPRESSION_CODES = { deflate: COMPRESSION.Deflate, lzw: COMPRESSION.LZW, none: COMPRESSION.none };

/** One directory, and where its tiles were written. */
export interface TileIndex {
  level: Level;
  isOverview: boolean;
  isMask: boolean;
  offsets: Float64Array;
  byteCounts: Uint32Array;
}

function colorModel({
  bands,
  palette,
  whiteIsZero,
}: GeoTiffLayout): [photometric: number, colorBands: number] {
  const roles = bands.map((band) => band.role).join();
  if (roles.startsWith("red,green,blue")) return [PHOTOMETRIC.rgb, 3];
  if (roles.startsWith("cyan,magenta,yellow,black")) return [PHOTOMETRIC.cmyk, 4];
  if (palette) return [PHOTOMETRIC.palette, 1];
  return [whiteIsZero ? PHOTOMETRIC.whiteIsZero : PHOTOMETRIC.grey, 1];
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
  const format = isFloat(sampleType)
    ? SAMPLE_FORMAT.float
    : sampleType.startsWith("u")
      ? SAMPLE_FORMAT.uint
      : SAMPLE_FORMAT.int;
  return [
    [TAG.bitsPerSample, "short", bands.map(() => 8 * sampleBytes(sampleType))],
    [TAG.samplesPerPixel, "short", [bands.length]],
    [TAG.sampleFormat, "short", bands.map(() => format)],
    [TAG.photometric, "short", [photometric]],
    [TAG.predictor, "short", predictorOf(layout) > 1 ? [predictorOf(layout)] : []],
    [
      TAG.extraSamples,
      "short",
      bands.slice(colorBands).map((band) => (band.role === "alpha" ? alpha : EXTRA_SAMPLE.other)),
    ],
    [TAG.colorMap, "short", colorMap(layout)],
    [TAG.gdalNodata, "ascii", bands[0].nodata?.toLowerCase().replace("infinity", "inf") ?? ""],
  ];
}

function escapeXml(text: string): string {
  return text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** What TIFF's own tags cannot say of a band, in GDAL's XML. */
function bandMetadata(layout: GeoTiffLayout): string {
  const [, colorBands] = colorModel(layout);
  const items = layout.bands.flatMap(({ role, description, scale, offset, unit }, sample) => {
    const isNamed = colorBands === 1 && ["red", "green", "blue"].includes(role);
    const facts = Object.entries({
      description,
      scale,
      offset,
      unittype: unit,
      colorinterp: isNamed ? role : undefined,
    });
    return facts.flatMap(([name, value]) =>
      value === undefined
        ? []
        : `<Item name="${name.toUpperCase()}" sample="${sample}" role="${name}">${escapeXml(String(value))}</Item>`,
    );
  });
  return items.length > 0 ? `<GDALMetadata>${items.join("")}</GDALMetadata>` : "";
}

function placementFields({
  geoTransform: [x, xByColumn, xByRow, y, yByColumn, yByRow],
}: GeoTiffLayout): Field[] {
  if (xByRow || yByColumn || yByRow > 0) {
    return [
      [
        TAG.transformation,
        "double",
        [xByColumn, xByRow, 0, x, yByColumn, yByRow, 0, y, 0, 0, 0, 0, 0, 0, 0, 1],
      ],
    ];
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
  if (isMask)
    fields.push(
      [TAG.bitsPerSample, "short", [1]],
      [TAG.samplesPerPixel, "short", [1]],
      [TAG.photometric, "short", [PHOTOMETRIC.mask]],
    );
  else fields.push(...sampleFields(layout));
  if (!isMask && !isOverview)
    fields.push(...placementFields(layout), ...geoKeyFields(layout.crs), [
      TAG.gdalMetadata,
      "ascii",
      bandMetadata(layout),
    ]);
  return fields.filter(([, , values]) => values.length > 0);
}

export function encodeHeader(layout: GeoTiffLayout, indexes: TileIndex[], bigTiff: boolean): Buffer {
  const parts = [headerBytes(bigTiff)];
  let offset = parts[0].length;
  for (const index of indexes) {
    const directory = directoryBytes(
      fieldsOf(layout, index, bigTiff),
      offset,
      bigTiff,
      index === indexes.at(-1),
    );
    parts.push(directory);
    offset += directory.length;
  }
  return Buffer.concat(parts);
}
