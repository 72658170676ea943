// Every published way from a datum to WGS 84, as the seven numbers of +towgs84.
import { WGS84_DATUM } from "../../../core/crs/datums.js";
import { type Cell, keyOf, type ProjDatabase, type Row } from "./proj-db.js";

const STATIC_METHODS = "method_code IN (1031, 1032, 1033, 9603, 9606, 9607, 9636, 1063)";
const COORDINATE_FRAME_METHODS = [1032, 9607, 9636];
const LONGITUDE_ROTATION = 9601;
const HORIZONTAL_GRID_METHODS = "method_code IN (9613, 9614, 9615, 9655, 1074, 1075, 1087)";
const RADIANS_PER_SECOND = Math.PI / 648000;
/** Where the registry states no accuracy. */
const UNSTATED_ACCURACY_METRES = 100;

interface Step {
  from: string;
  to: string;
  accuracy: number;
  area: string;
  /** Absent for a grid. */
  parameters?: number[];
}

/** In the position vector convention, and about the centre of the Earth. */
function helmertParameters(database: ProjDatabase, row: Row): number[] {
  const shift = [row.tx, row.ty, row.tz].map((value) => database.measure(value, row, "translation_uom_"));
  if (row.rx === null) return shift;
  const sign = COORDINATE_FRAME_METHODS.includes(row.method_code) ? -1 : 1;
  const seconds = [row.rx, row.ry, row.rz].map(
    (value) => sign * 3600 * database.measure(value, row, "rotation_uom_"),
  );
  const scale = database.measure(row.scale_difference, row, "scale_difference_uom_");
  const [x, y, z] = [row.px, row.py, row.pz].map((value) => value ?? 0);
  const [rx, ry, rz] = seconds.map((angle) => angle * RADIANS_PER_SECOND);
  const pivotMove = [scale * x - rz * y + ry * z, rz * x + scale * y - rx * z, rx * y - ry * x + scale * z];
  return [...shift.map((metres, axis) => metres - pivotMove[axis]), ...seconds, scale * 1e6];
}

function readSteps(
  database: ProjDatabase,
  datumOf: Map<string, string>,
  table: string,
  condition: string,
): Step[] {
  const isCurrent = `NOT deprecated AND auth_name = 'EPSG' AND NOT EXISTS (SELECT 1 FROM supersession
    WHERE superseded_code = code AND superseded_table_name = '${table}' AND replacement_table_name = '${table}' AND same_source_target_crs)`;
  return database.all(table, `${condition} AND ${isCurrent}`).map((row) => ({
    from: datumOf.get(keyOf(row, "source_crs_")) ?? "",
    to: datumOf.get(keyOf(row, "target_crs_")) ?? "",
    accuracy: row.accuracy ?? UNSTATED_ACCURACY_METRES,
    area: database.area(table, row),
    parameters: table === "helmert_transformation" ? helmertParameters(database, row) : undefined,
  }));
}

function reversed(step: Step): Step {
  return { ...step, from: step.to, to: step.from, parameters: step.parameters?.map((value) => -value) };
}

/** Rotations are so small that two shifts in a row are their sum. */
function chain(first: Step, second: Step): Step {
  const [a, b] = [first.parameters, second.parameters];
  const parameters =
    a && b && (a.length > b.length ? a : b).map((_, index) => (a[index] ?? 0) + (b[index] ?? 0));
  return { ...first, to: second.to, accuracy: first.accuracy + second.accuracy, parameters };
}

export function shiftRows(database: ProjDatabase, datumOf: Map<string, string>): Cell[][] {
  const helmerts = readSteps(database, datumOf, "helmert_transformation", STATIC_METHODS);
  const grids = readSteps(database, datumOf, "grid_transformation", HORIZONTAL_GRID_METHODS);
  const bothWays = [...helmerts, ...helmerts.map(reversed)];
  const direct = bothWays.filter((step) => step.to === String(WGS84_DATUM));
  const hasDirect = new Set([String(WGS84_DATUM), ...direct.map((step) => step.from)]);

  // A datum with no shift of its own goes by way of a modern one, which is WGS 84 to within a few metres.
  const modern = direct.filter((step) => step.parameters?.every((value) => Math.abs(value) < 2));
  const onward = (step: Step): Step[] =>
    modern
      .filter((next) => next.from === step.to)
      .slice(0, 1)
      .map((next) => chain(step, next));
  const indirect = bothWays.filter((step) => !hasDirect.has(step.from)).flatMap(onward);
  const isModern = new Set(modern.map((step) => step.from));
  const byGrid = grids
    .filter((step) => !isModern.has(step.from))
    .flatMap((step) => (step.to === String(WGS84_DATUM) ? [step] : onward(step)));

  const steps = [...direct, ...indirect, ...byGrid];
  for (const { from, to } of readSteps(
    database,
    datumOf,
    "other_transformation",
    `method_code = ${LONGITUDE_ROTATION}`,
  )) {
    steps.push(...steps.filter((step) => step.from === to).map((step) => ({ ...step, from })));
  }
  const round = (value: number): number => Number(value.toFixed(6));
  return steps
    .filter((step) => step.from && step.from !== String(WGS84_DATUM))
    .map((step) => [step.from, round(step.accuracy), step.area, step.parameters?.map(round).join() ?? "grid"])
    .sort((a, b) => Number(a[0]) - Number(b[0]));
}
