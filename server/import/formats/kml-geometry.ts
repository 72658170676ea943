import type { Geometry, Position } from "geojson";
import { MAX_VERTICES, tooManyVertices } from "../../../core/geo/validate.js";
import { childAt, childrenNamed, type XmlElement } from "../../../core/io/xml.js";

function positionOf(tuple: string, separator: string | RegExp): Position {
  const parts = tuple.split(separator, 4);
  // Four numbers are two with decimal commas, which KML does not allow.
  return parts.length > 3 ? [Number.NaN] : parts.map(Number);
}

/** Tuples lie between spaces, though people also put a space after each comma. */
function positionsOf(element: XmlElement | undefined): Position[] {
  const text = childAt(element, "coordinates")?.text ?? "";
  const tuple = /[^\s,]+(?:\s{0,9},\s{0,9}[^\s,]+){0,3}/g;
  for (let count = 1; tuple.test(text); count++) {
    if (count > MAX_VERTICES) throw tooManyVertices(MAX_VERTICES);
  }
  return Array.from(text.matchAll(tuple), ([found]) => positionOf(found, ","));
}

function ringsOf(polygon: XmlElement): Position[][] {
  const boundaries = [
    ...childrenNamed(polygon, "outerBoundaryIs"),
    ...childrenNamed(polygon, "innerBoundaryIs"),
  ];
  const rings = boundaries.flatMap((boundary) => childrenNamed(boundary, "LinearRing").map(positionsOf));
  return rings.filter((ring) => ring.length > 0);
}

/** Parts of one kind make a multi-geometry, and others a collection. */
function gather(parts: Geometry[]): Geometry | undefined {
  if (parts.length <= 1) return parts[0];
  const coordinates = parts.flatMap((part) =>
    "coordinates" in part && part.type === parts[0].type ? [part.coordinates] : [],
  );
  if (coordinates.length < parts.length) return { type: "GeometryCollection", geometries: parts };
  return {
    type: `Multi${parts[0].type}`,
    coordinates: coordinates.filter((part) => part.length > 0),
  } as Geometry;
}

function partsOf(element: XmlElement): Geometry[] {
  switch (element.name) {
    case "Point":
      return positionsOf(element).map((coordinates) => ({ type: "Point", coordinates }));
    case "LineString":
    case "LinearRing":
      return [{ type: "LineString", coordinates: positionsOf(element) }];
    case "Polygon":
      return [{ type: "Polygon", coordinates: ringsOf(element) }];
    case "Track": {
      const line = childrenNamed(element, "coord")
        .map(({ text }) => text.trim())
        .filter((text) => text !== "");
      const coordinates = line.map((text) => positionOf(text, /\s+/));
      return [
        line.length === 1
          ? { type: "Point", coordinates: coordinates[0] }
          : { type: "LineString", coordinates },
      ];
    }
    case "Model": {
      const parts = ["longitude", "latitude"].map((name) => childAt(element, "Location", name)?.text ?? "");
      return [{ type: "Point", coordinates: parts.map(Number.parseFloat) }];
    }
    case "MultiGeometry":
    case "MultiTrack":
      return element.children.flatMap(partsOf);
    default:
      return [];
  }
}

export function isGeometryElement({ name }: XmlElement): boolean {
  return /^(?:Point|LineString|LinearRing|Polygon|Track|Model|MultiGeometry|MultiTrack)$/.test(name);
}

/** Not yet validated. */
export function placemarkGeometry(placemark: XmlElement): Geometry | undefined {
  return gather(placemark.children.flatMap(partsOf));
}
