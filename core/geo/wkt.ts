import type { Geometry, Position } from "geojson";
import {
  GeometryError,
  type GeometryOptions,
  MAX_NESTING,
  MAX_VERTICES,
  tooDeep,
  tooManyVertices,
  validateGeometry,
} from "./validate.js";

const SPACE = /\s*/y;
const NUMBER = /[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?(?![\d.])/iy;
const TYPE = /(?:(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)/iy;
const DIMENSIONS = /(?:ZM|Z|M)/iy;
const EMPTY = /EMPTY/iy;

/** A syntax error, with its offset in the text. */
export class WktError extends GeometryError {
  constructor(
    readonly expected: string,
    readonly offset: number,
  ) {
    super(`The WKT needs ${expected} at character ${offset + 1}.`);
  }
}

class WktReader {
  private vertices = 0;
  /** With M alone, a third number is a measure and no height. */
  private thirdIsMeasure = false;

  constructor(
    private readonly text: string,
    public offset: number,
    private readonly maxVertices: number,
  ) {}

  geometry(depth: number): Geometry {
    const type = this.match(TYPE)?.toUpperCase() ?? this.fail("a geometry type such as POINT");
    this.thirdIsMeasure = this.match(DIMENSIONS)?.toUpperCase() === "M";
    switch (type) {
      case "POINT":
        return { type: "Point", coordinates: this.point() };
      case "LINESTRING":
        return { type: "LineString", coordinates: this.line() };
      case "POLYGON":
        return { type: "Polygon", coordinates: this.lines() };
      case "MULTIPOINT":
        return { type: "MultiPoint", coordinates: this.parts(() => this.position(true)) };
      case "MULTILINESTRING":
        return { type: "MultiLineString", coordinates: this.lines() };
      case "MULTIPOLYGON":
        return { type: "MultiPolygon", coordinates: this.parts(() => this.lines()) };
      default:
        if (depth >= MAX_NESTING) throw tooDeep();
        return { type: "GeometryCollection", geometries: this.list(() => this.geometry(depth + 1)) };
    }
  }

  private fail(expected: string): never {
    throw new WktError(expected, this.offset);
  }

  private skipSpace(): void {
    SPACE.lastIndex = this.offset;
    SPACE.test(this.text);
    this.offset = SPACE.lastIndex;
  }

  private match(pattern: RegExp): string | undefined {
    this.skipSpace();
    pattern.lastIndex = this.offset;
    const found = pattern.exec(this.text)?.[0];
    if (found) this.offset += found.length;
    return found;
  }

  private take(character: string): boolean {
    this.skipSpace();
    if (this.text[this.offset] !== character) return false;
    this.offset++;
    return true;
  }

  private list<Item>(item: () => Item): Item[] {
    if (this.match(EMPTY)) return [];
    if (!this.take("(")) this.fail('"("');
    const items = [item()];
    while (this.take(",")) {
      if (++this.vertices >= this.maxVertices) throw tooManyVertices(this.maxVertices);
      items.push(item());
    }
    if (!this.take(")")) this.fail('"," or ")"');
    return items;
  }

  /** GeoJSON has no empty parts, so they are left out. */
  private parts<Part>(part: () => Part[]): Part[][] {
    return this.list(part).filter((items) => items.length > 0);
  }

  private number(): number {
    return Number(this.match(NUMBER) ?? this.fail("a number"));
  }

  /** The points of a MULTIPOINT are written with or without their own brackets. */
  private position(mayBeBracketed = false): Position {
    this.skipSpace();
    if (mayBeBracketed && /[(e]/i.test(this.text.charAt(this.offset))) return this.point();
    const position = [this.number(), this.number()];
    const third = this.match(NUMBER);
    if (third === undefined) return position;
    this.match(NUMBER);
    return this.thirdIsMeasure ? position : [...position, Number(third)];
  }

  private point(): Position {
    if (this.match(EMPTY)) return [];
    if (!this.take("(")) this.fail('"("');
    const position = this.position();
    if (!this.take(")")) this.fail('")"');
    return position;
  }

  private line(): Position[] {
    return this.list(() => this.position());
  }

  private lines(): Position[][] {
    return this.parts(() => this.line());
  }
}

/** Reads and validates the geometry that starts at `offset` of a longer text, and says where it ends. */
export function readWkt(
  text: string,
  offset: number,
  options: GeometryOptions = {},
): { geometry: Geometry; end: number } {
  const reader = new WktReader(text, offset, options.maxVertices ?? MAX_VERTICES);
  return { geometry: validateGeometry(reader.geometry(0), options), end: reader.offset };
}

/** Reads and validates a text that holds one geometry. Measures are dropped. */
export function parseWkt(text: string, options: GeometryOptions = {}): Geometry {
  const { geometry, end } = readWkt(text, 0, options);
  if (text.slice(end).trim() !== "") throw new WktError("to end", end);
  return geometry;
}
