import proj4 from "proj4";
import { expect, test } from "vitest";
import {
  clampToMercator,
  fromMercatorMetres,
  latitudeAt,
  longitudeAt,
  MAX_MERCATOR_LATITUDE,
  MERCATOR_HALF_WIDTH_METRES,
  mercatorX,
  mercatorY,
  toMercatorMetres,
} from "../../../core/geo/mercator.js";
import { flipRow, storedRow, tileLonLatBounds } from "../../../core/geo/tile-address.js";

const near = (numbers, digits) => numbers.map((number) => expect.closeTo(number, digits));

test.each([
  [0, 0],
  [15.97, 45.81],
  [-78.83, 42.9],
  [179.9, -85],
])("%d, %d projects as in proj4, and back", (lon, lat) => {
  const [x, y] = proj4("EPSG:3857", [lon, lat]);
  const width = 2 * MERCATOR_HALF_WIDTH_METRES;
  expect(toMercatorMetres(lon, lat)).toEqual(near([x, y], 6));
  expect(fromMercatorMetres(x, y)).toEqual(near([lon, lat], 10));
  expect([mercatorX(lon), mercatorY(lat)]).toEqual(near([0.5 + x / width, 0.5 - y / width], 12));
  expect([longitudeAt(mercatorX(lon)), latitudeAt(mercatorY(lat))]).toEqual(near([lon, lat], 10));
});

test("the square's edges stand for the poles", () => {
  expect([mercatorY(90), mercatorY(-90)]).toEqual(near([0, 1], 12));
  expect([latitudeAt(0), latitudeAt(1)]).toEqual([90, -90]);
  expect(clampToMercator([170, -90, -170, 10])).toEqual([170, -MAX_MERCATOR_LATITUDE, 190, 10]);
});

test.each([
  [{ z: 0, x: 0, y: 0 }, 0, [-180, -90, 180, 90]],
  [{ z: 2, x: 2, y: 1 }, 0, [0, 0, 90, 66.51326]],
  [{ z: 2, x: 2, y: 1 }, 1, [-90, -66.51326, 180, 90]],
])("the tile %j with a margin of %d", (tile, margin, bounds) => {
  expect(tileLonLatBounds(tile, margin)).toEqual(near(bounds, 5));
});

test.each([
  [0, 0, 0],
  [3, 2, 5],
  [30, 0, 1_073_741_823],
])("at zoom %d, XYZ row %d is TMS row %d", (zoom, xyz, tms) => {
  expect([flipRow(zoom, xyz), flipRow(zoom, tms)]).toEqual([tms, xyz]);
  expect([storedRow("xyz", zoom, xyz), storedRow("tms", zoom, xyz)]).toEqual([xyz, tms]);
});
