import { expect, test } from "vitest";
import {
  areDisjoint,
  boundsCenter,
  containsBounds,
  growBounds,
  intersectBounds,
  pointsBounds,
  swapAxes,
  unionBounds,
} from "../../../core/geo/extent.js";
import {
  longitudeNear,
  splitAtAntimeridian,
  unwrapBounds,
  wrapLongitude,
} from "../../../core/geo/longitude.js";
import { anchorOf, boundsOfGeometry } from "../../../core/geo/positions.js";
import { parseWkt } from "../../../core/geo/wkt.js";

const box = (text) => text?.split(" ").map(Number);
const SQUARE = box("0 0 4 4");

test.each([
  ["inside", "1 1 2 2", "0 0 4 4", "1 1 2 2", true, false],
  ["equal", "0 0 4 4", "0 0 4 4", "0 0 4 4", true, false],
  ["overlapping", "3 -1 6 2", "0 -1 6 4", "3 0 4 2", false, false],
  ["touching", "4 0 5 4", "0 0 5 4", undefined, false, false],
  ["above", "0 5 4 6", "0 0 4 6", undefined, false, true],
])("a square and a box that is %s", (_name, other, union, intersection, contains, disjoint) => {
  expect(unionBounds([SQUARE, box(other)])).toEqual(box(union));
  expect(intersectBounds(SQUARE, box(other))).toEqual(box(intersection));
  expect(containsBounds(SQUARE, box(other))).toBe(contains);
  expect([areDisjoint(SQUARE, box(other)), areDisjoint(box(other), SQUARE)]).toEqual([disjoint, disjoint]);
});

test("boxes are grown, centred, swapped and put around points", () => {
  expect(growBounds(SQUARE, 1)).toEqual(box("-1 -1 5 5"));
  expect(growBounds(SQUARE, 1, 2)).toEqual(box("-1 -2 5 6"));
  expect(boundsCenter(box("0 2 4 4"))).toEqual([2, 3]);
  expect(swapAxes(box("1 2 3 4"))).toEqual(box("2 1 4 3"));
  expect(pointsBounds([box("3 1"), box("-2 5")])).toEqual(box("-2 1 3 5"));
});

test.each([
  [180, 180],
  [-180, -180],
  [190.5, -169.5],
  [-190.5, 169.5],
  [540, -180],
  [725, 5],
  [1e22, -80],
])("the longitude %d wraps to %d", (longitude, wrapped) => {
  expect(wrapLongitude(longitude)).toBe(wrapped);
});

test.each([
  [-175, 170, 185],
  [175, -170, -185],
  [10, 20, 10],
])("%d is, near %d, %d", (longitude, reference, near) => {
  expect(longitudeNear(longitude, reference)).toBe(near);
});

test.each([
  ["10 0 20 1", "10 0 20 1", ["10 0 20 1"]],
  ["170 0 -170 1", "170 0 190 1", ["170 0 180 1", "-180 0 -170 1"]],
  ["170 0 190 1", "170 0 190 1", ["170 0 180 1", "-180 0 -170 1"]],
  ["-200 0 200 1", "-200 0 200 1", ["-180 0 180 1"]],
])("the box %s is unwrapped and split", (given, unwrapped, parts) => {
  expect(unwrapBounds(box(given))).toEqual(box(unwrapped));
  expect(splitAtAntimeridian(box(given))).toEqual(parts.map(box));
});

test.each([
  ["POINT (1 2 3)", "1 2 1 2", "1 2"],
  ["LINESTRING (0 0, 1 5, 9 0)", "0 0 9 5", "1 5"],
  ["POLYGON ((0 0, 4 0, 4 2, 0 0))", "0 0 4 2", "2 1"],
  ["GEOMETRYCOLLECTION (POINT EMPTY, POINT (7 8))", "7 8 7 8", "7 8"],
  ["MULTIPOLYGON EMPTY", undefined, undefined],
])("the bounds and the anchor of %s", (wkt, bounds, anchor) => {
  expect(boundsOfGeometry(parseWkt(wkt))).toEqual(box(bounds));
  expect(anchorOf(parseWkt(wkt))).toEqual(box(anchor));
});
