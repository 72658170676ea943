import fc from "fast-check";
import { expect, test } from "vitest";
import { parseCrs, transformBounds, WGS84 } from "../../../core/crs/index.js";
import { InputError } from "../../../core/errors.js";
import { fuzzOptions } from "../../support/fuzz.js";

const SEEDS = [
  'PROJCS["a",GEOGCS["b",DATUM["D_North_American_1927",SPHEROID["c",6378206.4,294.9786982],TOWGS84[1,2,3,0,0,0,0]],PRIMEM["d",0],UNIT["degree",0.0174532925199433]],PROJECTION["Albers"],PARAMETER["standard_parallel_1",29.5],PARAMETER["standard_parallel_2",45.5],PARAMETER["central_meridian",-96],UNIT["m",1],AXIS["E",EAST],AXIS["N",NORTH],AUTHORITY["EPSG","5069"]]',
  'BOUNDCRS[SOURCECRS[GEOGCRS["a",DATUM["b",ELLIPSOID["c",6377397,299.15,LENGTHUNIT["m",1]]],CS[ellipsoidal,2],AXIS["lat",north,ANGLEUNIT["grad",0.0157]]]],ABRIDGEDTRANSFORMATION["d",METHOD["e"],PARAMETER["x",1],PARAMETER["y",2],PARAMETER["z",3]]]',
  "+proj=lcc +lat_1=49 +lat_2=44 +lon_0=3 +x_0=700000 +ellps=bessel +pm=paris +towgs84=1,2,3 +units=us-ft +axis=wsu",
  "urn:ogc:def:crs:EPSG:6.6:27700",
];
const word = fc.oneof(
  fc.constantFrom("", "0", "-1", "90", "1e308", "NaN", "[", "]", '"', "+", "constructor", "__proto__"),
  fc.constantFrom(
    "omerc",
    "geos",
    "krovak",
    "aeqd",
    "robin",
    "poly",
    "ob_tran",
    "Polar_Stereographic",
    "Mollweide",
    "Cassini",
    "Krovak",
  ),
  fc.string({ maxLength: 5 }),
  fc.integer({ min: -400, max: 400 }).map(String),
);

test("any text gives a CRS that can be used, or an InputError", () => {
  const edits = fc.array(fc.tuple(fc.nat(), word), { maxLength: 4 });
  let usable = 0;
  const property = fc.property(fc.constantFrom(...SEEDS), edits, (seed, changes) => {
    const words = seed.match(/[\w.-]+|./g);
    for (const [place, text] of changes) words[place % words.length] = text;
    try {
      const crs = parseCrs(words.join(""));
      expect(crs.metresPerUnit).toBeGreaterThan(0);
      expect(transformBounds([0, 0, 50, 50], crs, WGS84)?.every(Number.isFinite)).not.toBe(false);
      usable++;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  });
  fc.assert(property, fuzzOptions(200));
  expect(usable).toBeGreaterThan(20);
});
