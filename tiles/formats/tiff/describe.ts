// A TIFF file as a raster: its bands, and its overviews and masks, inside it or beside it.

import { childrenNamed, parseXml, type XmlElement } from "../../../core/io/xml.js";
import type { ByteSource } from "../../bytes/byte-source.js";
import {
  type Band,
  type BandRole,
  bandRoleNamed,
  packColor,
  parseNodata,
  type Raster,
  toLevels,
} from "../../raster/raster.js";
import { type Directory, readDirectories } from "./directories.js";
import { readGeoreference } from "./georeference.js";
import { readLayout, type TiffLayout } from "./layout.js";
import { EXTRA_SAMPLE, PHOTOMETRIC, SUBFILE, TAG } from "./tags.js";

const COLOR_ROLES: Record<number, BandRole[] | undefined> = {
  [PHOTOMETRIC.rgb]: ["red", "green", "blue"],
  [PHOTOMETRIC.yCbCr]: ["red", "green", "blue"],
  [PHOTOMETRIC.cmyk]: ["cyan", "magenta", "yellow", "black"],
};

export interface TiffImages {
  first: Directory;
  images: TiffLayout[];
  masks: TiffLayout[];
}

/** The first page, with its overviews and masks. `allPages` is for a sidecar, in which every page is an overview or a mask. */
export async function readImages(bytes: ByteSource, allPages = false): Promise<TiffImages> {
  const directories = await readDirectories(bytes);
  const kindOf = (directory: Directory): number =>
    (directory.numbers(TAG.subfileType)[0] ?? 0) & (SUBFILE.overview | SUBFILE.mask);
  // Scanners may put a thumbnail before the image.
  const firstPage = directories.findIndex((directory) => kindOf(directory) === 0);
  const start = allPages ? 0 : Math.max(0, firstPage);
  const found: TiffImages = { first: directories[start], images: [], masks: [] };
  for (const [index, directory] of directories.slice(start).entries()) {
    if (index > 0 && kindOf(directory) === 0 && !allPages) break;
    const isMask = index > 0 && kindOf(directory) & SUBFILE.mask;
    (isMask ? found.masks : found.images).push(await readLayout(bytes, directory));
  }
  return found;
}

function readPalette(directory: Directory, layout: TiffLayout): number[] | undefined {
  const map = directory.numbers(TAG.colorMap);
  const count = Math.floor(map.length / 3);
  if (count === 0 || layout.bits > 16 || layout.photometric in COLOR_ROLES) return undefined;
  // Entries have 16 bits, but some writers store 8.
  const shift = map.some((value) => value > 255) ? 8 : 0;
  return Array.from({ length: count }, (_, index) =>
    packColor(map[index] >> shift, map[count + index] >> shift, map[2 * count + index] >> shift),
  );
}

/** The metadata only adds detail, so a file whose XML is broken is read without it. */
function metadataItems(directory: Directory): XmlElement[] {
  const xml = directory.text(TAG.gdalMetadata);
  try {
    return xml ? childrenNamed(parseXml(xml), "Item") : [];
  } catch {
    return [];
  }
}

function readBands(directory: Directory, layout: TiffLayout, hasPalette: boolean): Band[] {
  const { bandCount, photometric } = layout;
  const colors = COLOR_ROLES[photometric];
  const roles: BandRole[] = colors && colors.length <= bandCount ? colors : [hasPalette ? "palette" : "grey"];
  const extras = directory.numbers(TAG.extraSamples);
  const nodata = parseNodata(directory.text(TAG.gdalNodata));
  const bands = Array.from({ length: bandCount }, (_, index): Band => {
    const extra = extras[index - bandCount + extras.length];
    const isAlpha = extra === EXTRA_SAMPLE.alpha || extra === EXTRA_SAMPLE.premultipliedAlpha;
    return { role: roles[index] ?? (isAlpha ? "alpha" : "other"), nodata };
  });
  for (const { attributes, text } of metadataItems(directory)) {
    if (attributes.name === "NODATA_VALUES") {
      for (const [index, value] of text.split(/\s+/, bandCount).entries())
        bands[index].nodata = parseNodata(value);
    }
    const band = bands[Number(attributes.sample)];
    if (!band) continue;
    if (attributes.role === "colorinterp") band.role = bandRoleNamed(text);
    if (attributes.role === "description") band.description = text;
    if (attributes.role === "unittype") band.unit = text;
    if (attributes.role === "scale" || attributes.role === "offset")
      band[attributes.role] = Number(text) || undefined;
  }
  return bands;
}

export async function describeTiff(bytes: ByteSource): Promise<Raster> {
  const { first, images, masks } = await readImages(bytes);
  const [layout] = images;
  const palette = readPalette(first, layout);
  return {
    name: layout.file.name,
    ...readGeoreference(first),
    levels: toLevels(images, masks),
    bands: readBands(first, layout, palette !== undefined),
    palette,
    categorical: palette !== undefined,
    premultiplied: first.numbers(TAG.extraSamples).includes(EXTRA_SAMPLE.premultipliedAlpha),
    whiteIsZero: layout.photometric === PHOTOMETRIC.whiteIsZero,
  };
}
