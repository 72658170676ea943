// Statistics and counts from PostGIS.

import type { Field, Layer } from "../../catalogue/layers/layer.js";
import type { Session } from "../../database/database.js";
import { type Sql, sql } from "../../database/sql.js";
import { whereSql } from "../filter/term-sql.js";
import { QUANTILES } from "../rows/bins.js";
import { type FieldValue, fieldValueSql, readsAsNumber } from "../rows/field-values.js";
import {
  categoryStatistics,
  classCount,
  MAX_CATEGORY_VALUES,
  rangeStatistics,
  type Statistics,
  thresholdsOf,
} from "../rows/statistics.js";
import { tableSql } from "../sql/layer-sql.js";
import type { Term } from "../terms/term.js";

export interface LayerQuerying {
  database: Session;
  layer: Layer;
  signal: AbortSignal;
}

export function selectRows<Row>({ database, signal }: LayerQuerying, statement: Sql): Promise<Row[]> {
  return database.query<Row>(statement, { signal, arrays: true });
}

/** OFFSET keeps PostgreSQL from converting the value again for each use of it. */
function readingsSql(layer: Layer, field: Field, terms: readonly Term[]): Sql {
  return sql`(select ${fieldValueSql(field)} as reading from ${tableSql(layer)}
    where ${whereSql(layer, terms)} offset 0) as readings`;
}

/** NaN sorts above infinity, so this leaves it out too. */
const IS_FINITE = sql`abs(reading) < 'Infinity'`;

/** What to group the column `reading` by, for `classOf` to turn into a class. */
export function groupingSql(statistics: Statistics): Sql {
  if (statistics.kind === "category") return sql`reading`;
  return sql`case when ${IS_FINITE} then width_bucket(reading, ${thresholdsOf(statistics)}::float8[]) end`;
}

/** A value that arrived after the statistics were taken counts as missing, in an answer that is already old. */
export function classOf(statistics: Statistics, group: FieldValue): number {
  const missing = classCount(statistics);
  if (group === null) return missing;
  if (statistics.kind === "range") return Math.min(Number(group), missing);
  return statistics.ranks.get(String(group)) ?? missing;
}

async function readRangeStatistics(querying: LayerQuerying, field: Field): Promise<Statistics> {
  const [[quantiles, leastPositive]] = await selectRows<[number[] | null, number | null]>(
    querying,
    sql`select percentile_disc(${[0, ...QUANTILES, 1]}::float8[]) within group (order by reading),
        min(reading) filter (where reading > 0)
      from ${readingsSql(querying.layer, field, [])} where ${IS_FINITE}`,
  );
  if (!quantiles) return rangeStatistics(field, undefined);
  const [min, low, median, high, max] = quantiles;
  return rangeStatistics(field, { min, low, median, high, max, leastPositive });
}

/** Settles from the first rows that a field of names has too many values, without grouping them all. */
async function startsWithTooManyValues(querying: LayerQuerying, field: Field): Promise<boolean> {
  const firstRows = 2 * MAX_CATEGORY_VALUES;
  if (field.type === "boolean" || querying.layer.estimatedCount <= firstRows) return false;
  const [[distinct]] = await selectRows<[string]>(
    querying,
    sql`select count(reading) from (
      select distinct reading from (select * from ${readingsSql(querying.layer, field, [])} limit ${firstRows}) as head
    ) as seen`,
  );
  return Number(distinct) > MAX_CATEGORY_VALUES;
}

export async function readStatistics(querying: LayerQuerying, field: Field): Promise<Statistics | undefined> {
  if (readsAsNumber(field)) return readRangeStatistics(querying, field);
  if (await startsWithTooManyValues(querying, field)) return undefined;
  const counts = await selectRows<[string, number]>(
    querying,
    sql`select reading, count(*)::float8 from ${readingsSql(querying.layer, field, [])}
      where reading is not null group by 1 limit ${MAX_CATEGORY_VALUES + 1}`,
  );
  return categoryStatistics(querying.layer, field, counts);
}

export async function readCount(querying: LayerQuerying, terms: readonly Term[]): Promise<number> {
  const { layer } = querying;
  const statement = sql`select count(*) from ${tableSql(layer)} where ${whereSql(layer, terms)}`;
  const [[count]] = await selectRows<[string]>(querying, statement);
  return Number(count);
}

export async function readClassCounts(
  querying: LayerQuerying,
  statistics: Statistics,
  terms: readonly Term[],
): Promise<Uint32Array> {
  const groups = await selectRows<[FieldValue, string]>(
    querying,
    sql`select ${groupingSql(statistics)}, count(*)
      from ${readingsSql(querying.layer, statistics.field, terms)} group by 1`,
  );
  const counts = new Uint32Array(classCount(statistics) + 1);
  for (const [group, count] of groups) counts[classOf(statistics, group)] += Number(count);
  return counts;
}
