import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { wrapGeometry } from "../../../core/geo/antimeridian.js";
import { geometryBounds } from "../../../core/geo/positions.js";
import { signedArea } from "../../../core/geo/rings.js";
import { toWkbHex } from "../../../core/geo/wkb.js";
import { read, refusal } from "./files.js";

const POINT = { type: "Point", coordinates: [15.5, 44.25] };

describe("coordinate columns", () => {
  it.each([
    "Latitude,Longitude\n44.25,15.5",
    "stop_lon,stop_lat\n15.5,44.25",
    "decimalLatitude,decimalLongitude\n44.25,15.5",
    "POINT_X,POINT_Y\n15.5,44.25",
    "x,y,lng,lat\n500000,4900000,15.5,44.25",
    "Längengrad;Breitengrad\n15,5;44,25",
    "lat;lon\n44°15'N;15° 30' 0\" E",
    'name,lat_lng\na,"44.25, 15.5"',
    "name,shape\na,POINT (15.5 44.25)",
    "lon,lat,location\n1,2,POINT (1 2)\n15.5,44.25,",
    "note,lon,lat\nPOINT (A) is 1 km off,15.5,44.25",
    "Made up\nname,WKT\na,\nb,POINT (15.5 44.25)",
    `name,geom\na,${toWkbHex(POINT, 4326)}`,
    `name;outline\na;${JSON.stringify(POINT)}`,
  ])("finds the place in %j", async (content) => {
    expect((await read(content)).shapes.at(-1)).toEqual(POINT);
  });

  it("lists the columns where there are none, or several", async () => {
    expect(await refusal("name,a,b\nx,1,2")).toMatchObject({ option: "x", choices: ["name", "a", "b"] });
    const trips = "from_lon,from_lat,to_lon,to_lat\n1,2,15.5,44.25";
    expect((await refusal(trips)).message).toMatch(/"from_lon" and "from_lat"; "to_lon".*--x and --y/);
    expect((await read(trips, { x: "to_lon", y: "TO_LAT" })).shapes).toEqual([POINT]);
  });

  it("marks the fields that hold the degrees", async () => {
    const { fields } = await read("lon,lat\n44.25,15.5", { swapXy: true });
    expect(fields.map(({ axis }) => axis)).toEqual(["lat", "lon"]);
  });
});

describe("coordinates in the wrong place", () => {
  it("asks for the CRS of projected ones, even with --skip-invalid", async () => {
    const content = "easting,northing\n500000,0";
    expect((await refusal(content, { skipInvalid: true })).message).toMatch(/500000, 0.*--crs/);
    const [lon, lat] = (await read(content, { crs: "EPSG:32633" })).shapes[0].coordinates;
    expect([lon, lat]).toEqual([expect.closeTo(15, 8), expect.closeTo(0, 8)]);
  });

  it("takes the CRS of EWKT", async () => {
    const { shapes } = await read("wkt,name\nSRID=32633;POINT(500000 0),a");
    expect(shapes[0].coordinates[0]).toBeCloseTo(15, 8);
  });

  it("notices swapped ones, though some rows would pass", async () => {
    const content = "lon,lat\n35.7,139.7\n37.8,-122.4\n48.9,2.3\n52.5,13.4\n41.9,12.5";
    expect((await refusal(content, { skipInvalid: true })).option).toBe("swapXy");
    expect((await read(content, { swapXy: true })).shapes[0].coordinates).toEqual([139.7, 35.7]);
  });

  it.each([
    ["lon,lat\n40.7,-73.9", {}, /Antarctica.*--swap-xy/],
    ["x,y\n10,20", {}, /read as longitude and latitude.*--crs/],
    ["Latitude (N),Longitude (W)\n40.7,73.9", {}, /"Longitude \(W\)" is read as negative/],
    ["lon,lat\n0,0", {}, /1 feature at 0, 0/],
    ["x,y\n15.5,44.25", { crs: "EPSG:3857" }, /look like degrees/],
  ])("warns of %j", async (content, options, note) => {
    expect((await read(content, options)).notes).toMatch(note);
  });
});

describe("the antimeridian", () => {
  const shapeOf = async (wkt, options) => (await read(`wkt,name\n"${wkt}",a`, options)).shapes[0];

  it("wraps points and cuts lines", async () => {
    expect((await shapeOf("POINT (181.62 -20)")).coordinates).toEqual([-178.38, -20]);
    expect((await shapeOf("LINESTRING (170 0, 190 10)")).coordinates.flat(2)).toEqual([
      170, 0, 180, 5, -180, 5, -170, 10,
    ]);
  });

  it("cuts a projected polygon that crosses it, and closes one over the pole", async () => {
    const square = await shapeOf("POLYGON ((700000 0, 950000 0, 950000 90000, 700000 90000, 700000 0))", {
      crs: "EPSG:32660",
    });
    const widths = square.coordinates
      .map((coordinates) => geometryBounds({ type: "Polygon", coordinates }))
      .map(([west, , east]) => east - west);
    expect(widths).toEqual([expect.closeTo(1.2, 1), expect.closeTo(1, 0)]);
    const cap = await shapeOf("POLYGON ((1e6 1e6, -1e6 1e6, -1e6 -1e6, 1e6 -1e6, 1e6 1e6))", {
      crs: "EPSG:3031",
    });
    expect(geometryBounds(cap).slice(0, 3)).toEqual([-180, -90, 180]);
  });

  it("keeps the area of any star with a hole", () => {
    const star = (centre, radii) => {
      const ring = radii.map((radius, index) => {
        const angle = (2 * Math.PI * index) / radii.length;
        return [centre + radius * Math.cos(angle), radius * Math.sin(angle)];
      });
      return [...ring, ring[0]];
    };
    const area = ([outer, ...holes]) =>
      holes.reduce((sum, hole) => sum - Math.abs(signedArea(hole)), Math.abs(signedArea(outer)));
    const radii = fc.array(fc.integer({ min: 4, max: 20 }), { minLength: 6, maxLength: 30 });
    fc.assert(
      fc.property(fc.integer({ min: 165, max: 195 }), radii, (centre, outer) => {
        const coordinates = [star(centre + 0.01, outer), star(centre + 0.01, [2, 2, 2, 2])];
        const wrapped = wrapGeometry({ type: "MultiPolygon", coordinates: [coordinates] });
        expect(wrapped.coordinates.reduce((sum, polygon) => sum + area(polygon), 0)).toBeCloseTo(
          area(coordinates),
          6,
        );
        expect(Math.max(...geometryBounds(wrapped).map(Math.abs))).toBeLessThanOrEqual(180);
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});
