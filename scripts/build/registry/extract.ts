// Rewrites core/crs/registry/*.tsv from PROJ's database: node dist/scripts/build/registry/extract.js proj.db
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  formatNumber,
  type MethodValues,
  projectionOf,
  roleOf,
  simplifyName,
} from "../../../core/crs/methods.js";
import { formatProjString } from "../../../core/crs/proj-string.js";
import { builtPath } from "../../../core/io/built-path.js";
import { type Cell, keyOf, ProjDatabase, type Row } from "./proj-db.js";
import { shiftRows } from "./shifts.js";

// SQLite's lock is a folder beside the database, which may lie where nothing can be written.
const folder = mkdtempSync(join(tmpdir(), "mapsift-registry-"));
copyFileSync(process.argv[2], join(folder, "proj.db"));
const database = new ProjDatabase(join(folder, "proj.db"));

function write(table: string, header: string, rows: Cell[][]): void {
  const lines = [header.split(" "), ...rows].map((cells) => `${cells.join("\t").trimEnd()}\n`);
  writeFileSync(builtPath("../core/crs/registry", `${table}.tsv`), lines.join(""));
}

/** The unit, and the first letters of the directions of the two axes. */
function unitAndAxes(crs: Row): Cell[] {
  const [first, second] = database.query(
    "SELECT * FROM axis WHERE coordinate_system_auth_name = ? AND coordinate_system_code = ? ORDER BY coordinate_system_order",
    crs.coordinate_system_auth_name,
    crs.coordinate_system_code,
  );
  const directions = (first.orientation[0] + second.orientation[0]).toLowerCase();
  const isPolar = directions[0] === directions[1];
  return [keyOf(first, "uom_"), isPolar ? (/^northing/i.test(first.name) ? "ne" : "en") : directions];
}

function conversionRow(row: Row): Cell[] {
  const values: MethodValues = {};
  for (let index = 1; index <= 7; index++) {
    const role = roleOf(row[`param${index}_name`] ?? "");
    if (role) values[role] = database.measure(row[`param${index}_value`], row, `param${index}_uom_`);
  }
  const projection = projectionOf(row.method_name, values);
  return [keyOf(row), projection ? formatProjString(projection) : row.method_name];
}

function datumNames(datum: Row): string {
  const aliases = database.query(
    "SELECT alt_name FROM alias_name WHERE table_name = 'geodetic_datum' AND auth_name = ? AND code = ?",
    datum.auth_name,
    datum.code,
  );
  const names = [datum.name, datum.name.replace(/ ensemble$/, ""), ...aliases.map((alias) => alias.alt_name)];
  const simplified = names.map((name) => simplifyName(name.replace(/^D_/, "")));
  return `|${[...new Set(simplified)].filter(Boolean).join("|")}|`;
}

const units = database.all("unit_of_measure", "type IN ('length', 'angle')");
write(
  "units",
  "code name size",
  units.map((unit) => {
    const size = unit.code === 9110 ? 1 : database.measure(1, unit, "");
    return [
      keyOf(unit),
      unit.name.replace(/ \(supplier.*/, ""),
      unit.type === "angle" ? formatNumber(size) : size,
    ];
  }),
);

const ellipsoids = database.all("ellipsoid", "celestial_body_code = 'EARTH'");
write(
  "ellipsoids",
  "code radius inverse-flattening",
  ellipsoids.map((row) => {
    const [major, minor] = [row.semi_major_axis, row.semi_minor_axis];
    const inverseFlattening = row.inv_flattening ?? (major === minor ? 0 : major / (major - minor));
    return [keyOf(row), formatNumber(database.measure(major, row, "uom_")), formatNumber(inverseFlattening)];
  }),
);

const meridians = new Map(
  database
    .all("prime_meridian")
    .map((row) => [keyOf(row), formatNumber(database.measure(row.longitude, row, "uom_"))]),
);
write("meridians", "code degrees", [...meridians]);

const onEarth = new Set(ellipsoids.map((row) => keyOf(row)));
const datums = database.all("geodetic_datum").filter((row) => onEarth.has(keyOf(row, "ellipsoid_")));
write(
  "datums",
  "code name ellipsoid meridian names",
  datums.map((row) => [
    keyOf(row),
    row.name.replace(/ ensemble$/, ""),
    keyOf(row, "ellipsoid_"),
    meridians.get(keyOf(row, "prime_meridian_")),
    datumNames(row),
  ]),
);

const datumKeys = new Set(datums.map((row) => keyOf(row)));
const geodetic = database.all("geodetic_crs").filter((row) => datumKeys.has(keyOf(row, "datum_")));
const datumOf = new Map(geodetic.map((row) => [keyOf(row), keyOf(row, "datum_")]));
const geographic = ["geographic 2D", "geographic 3D"].flatMap((type) =>
  geodetic.filter((row) => row.type === type),
);
write(
  "geographic",
  "code name datum unit axes",
  geographic.map((row) => [keyOf(row), row.name, keyOf(row, "datum_"), ...unitAndAxes(row)]),
);

const projected = database
  .all("projected_crs", "text_definition IS NULL")
  .filter((row) => datumOf.has(keyOf(row, "geodetic_crs_")));
write(
  "projected",
  "code name datum conversion unit axes area deprecated",
  projected.map((row) => [
    keyOf(row),
    row.name,
    datumOf.get(keyOf(row, "geodetic_crs_")),
    keyOf(row, "conversion_"),
    ...unitAndAxes(row),
    database.area("projected_crs", row),
    row.deprecated || undefined,
  ]),
);

const used = new Set(projected.map((row) => keyOf(row, "conversion_")));
write(
  "conversions",
  "code proj",
  database
    .all("conversion")
    .filter((row) => used.has(keyOf(row)))
    .map(conversionRow),
);

const hasKnownMethod = (row: Row): boolean =>
  Boolean(projectionOf(/PROJECTION\["(\w+)/.exec(row.text_definition)?.[1] ?? "", {}));
write("other", "code definition", [
  ...database.all("compound_crs").map((row) => [keyOf(row), keyOf(row, "horiz_crs_")]),
  ...database
    .all("projected_crs", "text_definition IS NOT NULL")
    .filter(hasKnownMethod)
    .map((row) => [keyOf(row), row.text_definition]),
]);
write("shifts", "datum accuracy area towgs84", shiftRows(database, datumOf));

for (const { key, value } of database.query("SELECT * FROM metadata WHERE key LIKE '%.VERSION'"))
  console.log(key, value);
database.close();
rmSync(folder, { recursive: true });
