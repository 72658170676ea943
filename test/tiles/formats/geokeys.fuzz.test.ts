import fc from "fast-check";
import { expect, test } from "vitest";
import { transformBounds, WGS84 } from "../../../core/crs/index.js";
import { InputError } from "../../../core/errors.js";
import { KEY, METHODS, PARAMETER_KEYS } from "../../../tiles/formats/tiff/geokey-codes.js";
import { crsFromGeoKeys, GeoKeys } from "../../../tiles/formats/tiff/geokeys.js";
import { TAG } from "../../../tiles/formats/tiff/tags.js";
import { fuzzOptions } from "../../support/fuzz.js";

const short = fc.nat(65535);
const codes = (...known) => fc.oneof({ weight: 6, arbitrary: fc.constantFrom(...known, 32767) }, short);
const coded = (key, values) => values.map((value) => [key, 0, 1, value]);
const entry = fc.oneof(
  coded(KEY.projectedCrs, codes(3765, 2263, 27563, 3857, 7415, 4326)),
  coded(KEY.geographicCrs, codes(4326, 4267, 4807, 3765)),
  coded(KEY.datum, codes(6326, 6277)),
  coded(KEY.ellipsoid, codes(7030, 7004)),
  coded(KEY.conversion, codes(16018, 18093)),
  coded(KEY.angleUnit, codes(9102, 9105, 9001)),
  coded(KEY.lengthUnit, codes(9001, 9003, 9102)),
  {
    weight: 8,
    arbitrary: fc.tuple(
      fc.constantFrom(...Object.values(KEY), ...Object.values(PARAMETER_KEYS).flat()),
      fc.constantFrom(TAG.geoDoubles, TAG.geoDoubles, TAG.geoText),
      fc.constantFrom(1, 1, 3, 7, 200),
      fc.nat(8),
    ),
  },
  fc.tuple(short, short, short, short),
);
const double = fc.oneof(fc.constantFrom(0, 1, 45, -45, 90, -90, 298.257, 6378137), fc.double());
const text = fc.oneof(
  fc.string(),
  fc.constantFrom("Datum = D_Amersfoort|", 'ESRI PE String = PROJCS["a",GEOGCS[]]|', "ESRI PE String = 4326"),
);

test("any GeoKeys give a CRS that can be used, none, or an InputError", () => {
  const head = fc.tuple(
    coded(KEY.modelType, codes(1, 1, 2)),
    coded(KEY.method, codes(...Object.keys(METHODS).map(Number))),
  );
  let usable = 0;
  const property = fc.property(
    head,
    fc.array(entry),
    fc.array(double, { minLength: 6 }),
    text,
    (first, rest, doubles, ascii) => {
      const directory = [1, 1, 0, first.length + rest.length, ...first.flat(), ...rest.flat()];
      try {
        const crs = crsFromGeoKeys(new GeoKeys(directory, doubles, ascii));
        if (!crs) return;
        usable++;
        expect(crs.proj).not.toMatch(/NaN|Infinity|undefined/);
        expect(crs.metresPerUnit).toBeGreaterThan(0);
        expect(transformBounds([0, 0, 50, 50], crs, WGS84)?.every(Number.isFinite)).not.toBe(false);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    },
  );
  fc.assert(property, fuzzOptions(200));
  expect(usable).toBeGreaterThan(20);
});
