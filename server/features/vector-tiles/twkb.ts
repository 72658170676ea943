// Reads the two-dimensional Tiny WKB of ST_AsTWKB straight into tile units. It is a third the size of WKB.
import { PbfReader } from "pbf";
import type { ShapeKind } from "./encode.js";
import { eastwardOf, southwardOf, TILE_UNITS, type TileAddress } from "./space.js";

/** One point, line or polygon. Each path is x, y, x, y, and a polygon's first is its outer ring. */
export interface Part {
  kind: ShapeKind;
  paths: number[][];
}

const KINDS: ShapeKind[] = ["point", "line", "polygon"];
const FIRST_MULTI_TYPE = 4;
const COLLECTION_TYPE = 7;
const IS_EMPTY = 0x10;

class TwkbReader {
  readonly parts: Part[] = [];
  private readonly worldSize: number;
  private scale = 1;
  /** Each position is a difference from the last, all through one geometry. */
  private longitude = 0;
  private latitude = 0;

  constructor(
    private readonly reader: PbfReader,
    private readonly tile: TileAddress,
  ) {
    this.worldSize = TILE_UNITS * 2 ** tile.z;
  }

  geometry(): void {
    const { reader } = this;
    const header = reader.buf[reader.pos++];
    if (reader.buf[reader.pos++] & IS_EMPTY) return;
    const type = header & 0x0f;
    // The number of decimals is zigzag-coded, and never negative here.
    this.scale = 10 ** (header >> 5);
    this.longitude = 0;
    this.latitude = 0;
    for (let left = type < FIRST_MULTI_TYPE ? 1 : reader.readVarint(); left > 0; left--) {
      if (type === COLLECTION_TYPE) this.geometry();
      else this.part(KINDS[(type - 1) % KINDS.length]);
    }
  }

  private part(kind: ShapeKind): void {
    const paths: number[][] = [];
    for (let left = kind === "polygon" ? this.reader.readVarint() : 1; left > 0; left--) {
      paths.push(this.path(kind === "point" ? 1 : this.reader.readVarint()));
    }
    if (paths[0]?.length) this.parts.push({ kind, paths });
  }

  private path(length: number): number[] {
    const path: number[] = [];
    for (let left = length; left > 0; left--) {
      this.longitude += this.reader.readSVarint();
      this.latitude += this.reader.readSVarint();
      path.push(
        eastwardOf(this.longitude / this.scale) * this.worldSize - this.tile.x * TILE_UNITS,
        southwardOf(this.latitude / this.scale) * this.worldSize - this.tile.y * TILE_UNITS,
      );
    }
    return path;
  }
}

/** Takes longitudes and latitudes, with none of the format's optional boxes, sizes and ids. */
export function readTwkb(bytes: Uint8Array, tile: TileAddress): Part[] {
  const reader = new TwkbReader(new PbfReader(bytes), tile);
  reader.geometry();
  return reader.parts;
}
