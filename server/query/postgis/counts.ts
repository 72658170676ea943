// Statistics and counts from PostGIS.
import { traitsOf } from "../../../core/fields/roles.js";
import { readsAsNumber } from "../../../core/fields/types.js";
import type { Field, Layer } from "../../catalogue/layers/layer.js";
import { type Sql, sql } from "../../database/sql.js";
import { whereSql } from "../filter/term-sql.js";
import { QUANTILES } from "../rows/bins.js";
import { type FieldValue, fieldValueSql } from "../rows/field-values.js";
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
import { type QueryContext, selectRows } from "./context.js";

/** A subquery with the one column `value`. OFFSET 0 stops PostgreSQL from evaluating it again at each use. */
function valuesSql(layer: Layer, field: Field, terms: readonly Term[]): Sql {
  return sql`(select ${fieldValueSql(field)} as value from ${tableSql(layer)}
    where ${whereSql(layer, terms)} offset 0) as field_values`;
}

/** NaN sorts above infinity, so this excludes it too. */
const IS_FINITE = sql`abs(value) < 'Infinity'`;

/** The GROUP BY expression over the column `value`. `classOf` turns each group into a class. */
export function groupingSql(statistics: Statistics): Sql {
  if (statistics.kind === "category") return sql`value`;
  return sql`case when ${IS_FINITE} then width_bucket(value, ${thresholdsOf(statistics)}::float8[]) end`;
}

/** A value written since the statistics were computed counts as missing. That answer is already stale. */
export function classOf(statistics: Statistics, group: FieldValue): number {
  const missing = classCount(statistics);
  if (group === null) return missing;
  if (statistics.kind === "range") return Math.min(Number(group), missing);
  return statistics.ranks.get(String(group)) ?? missing;
}

async function readRangeStatistics(context: QueryContext, field: Field): Promise<Statistics> {
  const [[quantiles, minPositive]] = await selectRows<[number[] | null, number | null]>(
    context,
    sql`select percentile_disc(${[0, ...QUANTILES, 1]}::float8[]) within group (order by value),
        min(value) filter (where value > 0)
      from ${valuesSql(context.layer, field, [])} where ${IS_FINITE}`,
  );
  if (!quantiles) return rangeStatistics(field, undefined);
  const [min, low, median, high, max] = quantiles;
  return rangeStatistics(field, { min, low, median, high, max, minPositive });
}

/** Detects a high-cardinality field, such as names, from its first rows, without grouping the whole table. */
async function startsWithTooManyValues(context: QueryContext, field: Field): Promise<boolean> {
  const firstRows = 2 * MAX_CATEGORY_VALUES;
  if (traitsOf(field).facet === "boolean" || context.layer.estimatedCount <= firstRows) return false;
  const [[distinct]] = await selectRows<[string]>(
    context,
    sql`select count(value) from (
      select distinct value from (select * from ${valuesSql(context.layer, field, [])} limit ${firstRows}) as head
    ) as seen`,
  );
  return Number(distinct) > MAX_CATEGORY_VALUES;
}

export async function readStatistics(context: QueryContext, field: Field): Promise<Statistics | undefined> {
  if (readsAsNumber(field)) return readRangeStatistics(context, field);
  if (await startsWithTooManyValues(context, field)) return undefined;
  const counts = await selectRows<[string, number]>(
    context,
    sql`select value, count(*)::float8 from ${valuesSql(context.layer, field, [])}
      where value is not null group by 1 limit ${MAX_CATEGORY_VALUES + 1}`,
  );
  return categoryStatistics(context.layer, field, counts);
}

export async function readCount(context: QueryContext, terms: readonly Term[]): Promise<number> {
  const { layer } = context;
  const statement = sql`select count(*) from ${tableSql(layer)} where ${whereSql(layer, terms)}`;
  const [[count]] = await selectRows<[string]>(context, statement);
  return Number(count);
}

export async function readClassCounts(
  context: QueryContext,
  statistics: Statistics,
  terms: readonly Term[],
): Promise<Uint32Array> {
  const groups = await selectRows<[FieldValue, string]>(
    context,
    sql`select ${groupingSql(statistics)}, count(*)
      from ${valuesSql(context.layer, statistics.field, terms)} group by 1`,
  );
  const counts = new Uint32Array(classCount(statistics) + 1);
  for (const [group, count] of groups) counts[classOf(statistics, group)] += Number(count);
  return counts;
}
