// Reads the two-dimensional Tiny WKB of ST_AsTWKB straight into tile units. It is a third the size of WKB.
import { PbfReader } from "pbf";
import { mercatorX, mercatorY } from "../../../core/geo/mercator.js";
import type { TileAddress } from "../../../core/geo/tile-address.js";
import { TILE_UNITS } from "../../query/rows/space.js";
import { SHAPE_KINDS, type ShapeKind } from "./encode.js";

/** One point, line or polygon. Each path is x, y, x, y, and a polygon's first is its outer ring. */
export interface Part {
  kind: ShapeKind;
  paths: number[][];
}

const FIRST_MULTI_TYPE = 4;
const COLLECTION_TYPE = 7;
const IS_EMPTY = 0x10;

/** Reads concatenated geometries in degrees, which must have none of the format's optional boxes, sizes and ids. */
export class TwkbReader {
  private readonly reader: PbfReader;
  private readonly worldSize: number;
  private scale = 1;
  /** Positions are delta-encoded, across all the paths of one geometry. */
  private longitude = 0;
  private latitude = 0;

  constructor(
    bytes: Uint8Array,
    private readonly tile: TileAddress,
  ) {
    this.reader = new PbfReader(bytes);
    this.worldSize = TILE_UNITS * 2 ** tile.z;
  }

  /** Reads one geometry, and adds its parts to those of the collection that holds it. */
  next(parts: Part[] = []): Part[] {
    const { reader } = this;
    const header = reader.buf[reader.pos++];
    if (reader.buf[reader.pos++] & IS_EMPTY) return parts;
    const type = header & 0x0f;
    // The number of decimals is zigzag-coded, and never negative here.
    this.scale = 10 ** (header >> 5);
    this.longitude = 0;
    this.latitude = 0;
    for (let left = type < FIRST_MULTI_TYPE ? 1 : reader.readVarint(); left > 0; left--) {
      if (type === COLLECTION_TYPE) this.next(parts);
      else this.part(SHAPE_KINDS[(type - 1) % SHAPE_KINDS.length], parts);
    }
    return parts;
  }

  private part(kind: ShapeKind, parts: Part[]): void {
    const paths: number[][] = [];
    for (let left = kind === "polygon" ? this.reader.readVarint() : 1; left > 0; left--) {
      paths.push(this.path(kind === "point" ? 1 : this.reader.readVarint()));
    }
    if (paths[0]?.length) parts.push({ kind, paths });
  }

  private path(length: number): number[] {
    const { reader, scale, worldSize, tile } = this;
    const path = new Array<number>(2 * length);
    for (let at = 0; at < path.length; at += 2) {
      this.longitude += reader.readSVarint();
      this.latitude += reader.readSVarint();
      path[at] = mercatorX(this.longitude / scale) * worldSize - tile.x * TILE_UNITS;
      path[at + 1] = mercatorY(this.latitude / scale) * worldSize - tile.y * TILE_UNITS;
    }
    return path;
  }
}
