import { InputError } from "../../../core/errors.js";
import { type ControlPoint, fitControlPoints, movedOrigin, toGeoTransform } from "../../raster/placement.js";
import type { Georeference } from "../../raster/raster.js";
import type { Directory } from "./directories.js";
import { KEY, RASTER_TYPE } from "./geokey-codes.js";
import { crsFromGeoKeys, GeoKeys } from "./geokeys.js";
import { TAG } from "./tags.js";

function readPlacement(directory: Directory): Georeference {
  const ties = directory.numbers(TAG.tiePoints);
  const [scaleX, scaleY] = directory.numbers(TAG.pixelScale);
  const matrix = directory.numbers(TAG.transformation);
  if (scaleX && scaleY && ties.length >= 6) {
    // Like GDAL, take a negative y scale as a mistake, which it nearly always is. South-up files use the matrix.
    const fromTie = toGeoTransform([ties[3], scaleX, 0, ties[4], 0, -Math.abs(scaleY)]);
    return { geoTransform: fromTie && toGeoTransform(movedOrigin(fromTie, -ties[0], -ties[1])) };
  }
  if (matrix.length === 16)
    return { geoTransform: toGeoTransform([3, 0, 1, 7, 4, 5].map((index) => matrix[index])) };
  const points: ControlPoint[] = [];
  for (let at = 0; at + 6 <= ties.length; at += 6)
    points.push([ties[at], ties[at + 1], ties[at + 3], ties[at + 4]]);
  return points.length >= 3 ? fitControlPoints(points) : {};
}

export function readGeoreference(directory: Directory): Georeference {
  const keys = new GeoKeys(
    directory.numbers(TAG.geoKeys),
    directory.numbers(TAG.geoDoubles),
    directory.text(TAG.geoText) ?? "",
  );
  const placement = readPlacement(directory);
  if (placement.geoTransform && keys.number(KEY.rasterType) === RASTER_TYPE.point) {
    placement.geoTransform = movedOrigin(placement.geoTransform, -0.5, -0.5);
  }
  try {
    return { ...placement, crs: crsFromGeoKeys(keys) };
  } catch (error) {
    if (error instanceof InputError) return { ...placement, crsProblem: error.message };
    throw error;
  }
}
