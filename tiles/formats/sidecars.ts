// The small files that georeference an image: a world file, a .prj, and GDAL's or Esri's .aux.xml.

import { parseCrs } from "../../core/crs/index.js";
import { InputError } from "../../core/errors.js";
import { isUrl } from "../../core/io/url.js";
import { childAt, childrenNamed, decodeXml, parseXml, type XmlElement } from "../../core/io/xml.js";
import type { ByteSource } from "../bytes/byte-source.js";
import { findBytes } from "../bytes/open-bytes.js";
import { type ControlPoint, fitControlPoints, movedOrigin, toGeoTransform } from "../raster/placement.js";
import { bandRoleNamed, type Georeference, packColor, parseNodata, type Raster } from "../raster/raster.js";
import type { GeoTransform } from "../raster/source.js";

export const MAX_SIDECAR_BYTES = 64 * 2 ** 20;

function splitLocation(location: string): [stem: string, extension: string, query: string] {
  const [path, query = ""] = isUrl(location) ? location.split(/(\?.*)/s) : [location];
  const [, stem, extension = ""] = /^(.*?)(\.[^./\\]*)?$/s.exec(path) as string[];
  return [stem, extension, query];
}

/**
 * The first file that exists with one of these endings, in lower or upper case. An ending is added to the image's
 * name, or with `replacesExtension` to its stem.
 */
export async function findSidecar(
  location: string,
  endings: string[],
  replacesExtension = false,
): Promise<ByteSource | undefined> {
  const [stem, extension, query] = splitLocation(location);
  for (const ending of new Set(endings.flatMap((ending) => [ending, ending.toUpperCase()]))) {
    // Object stores answer 403 for a file that is not there.
    const found = await findBytes(stem + (replacesExtension ? "" : extension) + ending + query).catch(
      () => undefined,
    );
    if (found) return found;
  }
  return undefined;
}

async function readSidecar(
  ...search: Parameters<typeof findSidecar>
): Promise<{ name: string; text: string } | undefined> {
  const bytes = await findSidecar(...search);
  if (!bytes) return undefined;
  const { name, size } = bytes.file;
  if (size > MAX_SIDECAR_BYTES)
    throw new InputError(`${name} is over the limit of 64 MiB for a file that describes an image.`);
  const text = decodeXml(await bytes.read(0, size).finally(() => bytes.close())).trim();
  return text ? { name, text } : undefined;
}

/** Six lines, of which the last two place the centre of the first pixel. Some locales write decimal commas. */
function parseWorldFile(text: string): GeoTransform | undefined {
  const [a, d, b, e, x, y] = text.split(/\s+/, 6).map((word) => Number(word.replace(",", ".")));
  const fromCenter = toGeoTransform([x, a, b, y, d, e]);
  return fromCenter && movedOrigin(fromCenter, -0.5, -0.5);
}

function readCrs(text: string | undefined, fileName: string): Georeference {
  try {
    return text ? { crs: parseCrs(text) } : {};
  } catch (error) {
    if (error instanceof InputError) return { crsProblem: `In ${fileName}: ${error.message}` };
    throw error;
  }
}

function auxPlacement(root: XmlElement): Georeference {
  const geoTransform = toGeoTransform(childAt(root, "GeoTransform")?.text.split(",").map(Number) ?? []);
  if (geoTransform) return { geoTransform };
  const points = childrenNamed(childAt(root, "GCPList"), "GCP").map(
    ({ attributes }) =>
      [attributes.Pixel, attributes.Line, attributes.X, attributes.Y].map(Number) as ControlPoint,
  );
  return points.length >= 3 ? fitControlPoints(points) : {};
}

function auxCrsText(root: XmlElement): string | undefined {
  const esri = [root, ...childrenNamed(root, "Metadata")].map((parent) =>
    childAt(parent, "GeodataXform", "SpatialReference", "WKT"),
  );
  return (
    childAt(root, "SRS")?.text || childAt(root, "GCPList")?.attributes.Projection || esri.find(Boolean)?.text
  );
}

/** As in GDAL, what an .aux.xml says overrides the image's own header. */
function applyAux(raster: Raster, root: XmlElement, fileName: string): void {
  Object.assign(raster, auxPlacement(root), readCrs(auxCrsText(root), fileName));
  for (const element of childrenNamed(root, "PAMRasterBand")) {
    const band = raster.bands[Number(element.attributes.band) - 1];
    if (!band) continue;
    band.nodata = parseNodata(childAt(element, "NoDataValue")?.text) ?? band.nodata;
    const role = childAt(element, "ColorInterp")?.text;
    if (role) band.role = bandRoleNamed(role);
    const entries = childrenNamed(childAt(element, "ColorTable"), "Entry");
    // sharp applies a PNG's palette itself, so those samples are no longer indexes.
    const isExpanded = raster.categorical && !raster.palette;
    if (entries.length === 0 || band !== raster.bands[0] || isExpanded) continue;
    raster.palette = entries.map(({ attributes: { c1, c2, c3, c4 = "255" } }) =>
      packColor(Number(c1), Number(c2), Number(c3), Number(c4)),
    );
    raster.categorical = true;
    band.role = "palette";
  }
}

/** Completes a raster from the files beside it. A server is asked for them only if something is missing. */
export async function applySidecars(raster: Raster, location: string): Promise<void> {
  if (isUrl(location) && raster.crs && raster.geoTransform) return;
  const aux = await readSidecar(location, [".aux.xml"]);
  if (aux) applyAux(raster, parseXml(aux.text, aux.name), aux.name);

  const own = splitLocation(location)[1].slice(1).toLowerCase();
  if (!raster.geoTransform) {
    const world = await readSidecar(location, [`.${own.at(0)}${own.at(-1)}w`, `.${own}w`, ".wld"], true);
    raster.geoTransform = world && parseWorldFile(world.text);
    if (world && !raster.geoTransform)
      raster.placementProblem = `${world.name} must hold six numbers, one on each line.`;
  }
  if (!raster.crs) {
    const prj = await readSidecar(location, [".prj", `.${own}.prj`], true);
    if (prj) Object.assign(raster, readCrs(prj.text, prj.name));
  }
}
