// Takes each geometry to longitude and latitude, and notices when a whole file is in the wrong place.
import type { Geometry, Position } from "geojson";
import {
  type Crs,
  createTransform,
  crsAt,
  datumWarning,
  describeCrs,
  isSameCrs,
  type Point,
  parseCrs,
  type Transform,
  WGS84,
} from "../../../core/crs/index.js";
import { InputError } from "../../../core/errors.js";
import { SLACK_DEGREES, wrapGeometry } from "../../../core/geo/antimeridian.js";
import type { LonLatBounds } from "../../../core/geo/extent.js";
import { forEachPosition, geometryBounds } from "../../../core/geo/positions.js";
import { GeometryError } from "../../../core/geo/validate.js";
import { counted } from "../../../core/text/counts.js";
import { ImportError } from "../table/options.js";
import { type ReadContext, type Row, readGeometryInto } from "../table/table.js";
import { reproject } from "./reproject.js";

const MAX_LATITUDE = 90 + SLACK_DEGREES;
const MAX_LONGITUDE = 180 + SLACK_DEGREES;
const FULL_TURN = 360 + SLACK_DEGREES;
const ANTARCTIC_LATITUDE = -60;
/** Fewer rows than this share with their latitude out of range are slips, not a swapped file. */
const SWAPPED_SHARE = 0.05;

function reach(least: number, greatest: number): number {
  return Math.max(-least, greatest);
}

function parseFileCrs(text: string): Crs {
  try {
    return parseCrs(text);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new ImportError(`The CRS cannot be used. ${error.message} Name it with --crs.`, "crs");
  }
}

export class GeometryReader {
  crs: Crs;
  /** As PostGIS's `GeometryType` names them, but for the case. */
  readonly types = new Set<Geometry["type"]>();
  placed = 0;
  hasPointHeights = false;
  private readonly bounds: LonLatBounds = [Infinity, Infinity, -Infinity, -Infinity];
  private transform?: Transform;
  private hasOtherHeights = false;
  private wrapped = 0;
  private atOrigin = 0;
  /** In the file's own units. */
  private sourceReach = 0;
  private astray = 0;
  private firstAstray = "";
  /** Rows out of range that would be in it with x and y swapped. */
  private swappable = 0;

  constructor(
    statedCrs: string | undefined,
    private readonly context: ReadContext,
  ) {
    this.crs = statedCrs ? parseFileCrs(statedCrs) : WGS84;
    if (!isSameCrs(this.crs, WGS84)) this.transform = createTransform(this.crs, WGS84);
  }

  get extent(): LonLatBounds | undefined {
    return this.placed > 0 ? this.bounds : undefined;
  }

  /** Replaces the row's geometry, or gives the row a problem. An empty geometry becomes none. */
  place(row: Row): void {
    const { geometry } = row;
    if (!geometry || row.problem) return;
    readGeometryInto(row, () => this.toLonLat(geometry));
  }

  private toLonLat(source: Geometry): Geometry | undefined {
    forEachPosition(source, source.type === "Point" ? this.notePoint : this.noteVertex);
    let geometry = source;
    let bounds = geometryBounds(source);
    if (bounds[0] > bounds[2]) return undefined;
    const [xReach, yReach] = [reach(bounds[0], bounds[2]), reach(bounds[1], bounds[3])];
    this.sourceReach = Math.max(this.sourceReach, xReach, yReach);
    if (this.crs.unit === "degree" && (xReach > FULL_TURN || yReach > MAX_LATITUDE)) {
      throw this.outOfRange(bounds, xReach <= MAX_LATITUDE && yReach <= FULL_TURN);
    }
    if (this.transform) {
      if (this.placed === 0) this.transform = this.localTransform(this.transform(bounds[0], bounds[1]));
      geometry = reproject(source, this.transform);
      bounds = geometryBounds(geometry);
    }
    if (reach(bounds[0], bounds[2]) > MAX_LONGITUDE) {
      this.wrapped++;
      geometry = wrapGeometry(geometry);
      bounds = geometryBounds(geometry);
    }
    if (xReach === 0 && yReach === 0) this.atOrigin++;
    this.include(geometry, bounds);
    return geometry;
  }

  /** One datum shift serves the whole file, so that neighbouring shapes still meet: the best at its first feature. */
  private localTransform(lonLat: Point | undefined): Transform {
    if (lonLat) this.crs = crsAt(this.crs, lonLat);
    return createTransform(this.crs, WGS84);
  }

  private readonly notePoint = (position: Position): void => {
    if (position[2]) this.hasPointHeights = true;
    if (this.context.options.swapXy) [position[0], position[1]] = [position[1], position[0]];
  };

  private readonly noteVertex = (position: Position): void => {
    if (position[2]) this.hasOtherHeights = true;
    if (this.context.options.swapXy) [position[0], position[1]] = [position[1], position[0]];
  };

  private include(geometry: Geometry, bounds: LonLatBounds): void {
    this.placed++;
    this.types.add(geometry.type);
    this.bounds[0] = Math.min(this.bounds[0], bounds[0]);
    this.bounds[1] = Math.min(this.bounds[1], bounds[1]);
    this.bounds[2] = Math.max(this.bounds[2], bounds[2]);
    this.bounds[3] = Math.max(this.bounds[3], bounds[3]);
  }

  private outOfRange([west, south, east, north]: LonLatBounds, isSwappable: boolean): GeometryError {
    const position = `${east > -west ? east : west}, ${north > -south ? north : south}`;
    if (this.astray++ === 0) this.firstAstray = position;
    if (isSwappable) this.swappable++;
    return new GeometryError(
      `${position} is no longitude and latitude.${isSwappable ? " Are they swapped?" : ""}`,
    );
  }

  /** Throws where the rows out of range are so many that the file as a whole is misread. */
  checkRange(): void {
    const { astray, swappable, placed, firstAstray, bounds } = this;
    const isRestSwappable = reach(bounds[0], bounds[2]) <= MAX_LATITUDE;
    const isCommon = swappable > placed || (swappable > 1 && swappable > placed * SWAPPED_SHARE);
    if (isCommon && isRestSwappable && swappable * 2 > astray) {
      const fix = this.context.options.swapXy ? "Leave out --swap-xy." : "Pass --swap-xy.";
      const cause = `Longitude and latitude look swapped: ${firstAstray} has its latitude beyond 90.`;
      throw new ImportError(`${cause} ${fix}`, "swapXy");
    }
    if (astray - swappable <= placed) return;
    const cause = `Coordinates such as ${firstAstray} are not degrees, so they are probably projected.`;
    throw new ImportError(`${cause} Name their CRS with --crs, as in --crs EPSG:32633.`, "crs");
  }

  /** Reports what was changed, and what looks wrong but may be right. */
  remark(): void {
    const { context, crs, bounds, placed } = this;
    if (placed === 0) return;
    if (bounds[3] < ANTARCTIC_LATITUDE && reach(bounds[0], bounds[2]) < MAX_LATITUDE && crs.geographic) {
      context.warn(
        "Every feature lies in Antarctica. If longitude and latitude are swapped, pass --swap-xy.",
      );
    }
    if (!crs.geographic && this.sourceReach <= 360) {
      const fix = "If they are, pass --crs EPSG:4326.";
      context.warn(`The coordinates are read in ${describeCrs(crs)}, but they look like degrees. ${fix}`);
    }
    const datumNote = datumWarning(crs);
    if (datumNote) context.warn(datumNote);
    if (this.wrapped > 0) {
      context.warn(`Longitudes beyond 180 are brought into -180..180 (${counted(this.wrapped, "feature")}).`);
    }
    if (this.atOrigin > 0) {
      context.warn(`Found ${counted(this.atOrigin, "feature")} at 0, 0, which often stands for no position.`);
    }
    if (this.hasOtherHeights)
      context.warn("Layers are flat: the heights of lines and polygons are left out.");
  }
}
