// knex-postgis over our own SQL fragments. The `sql` tag writes the functions that it lacks, and the forms of
// ST_AsText and ST_AsGeoJSON that limit the digits.
import type { Knex } from "knex";
import knexPostgis from "knex-postgis";
import { builder, type Sql, sql, toRaw } from "./sql.js";

const postgis = knexPostgis(builder);

/** Arguments are fragments alone: knex-postgis would read a string as a column's name, or as WKT. */
type SpatialFunction = (...parts: Sql[]) => Sql;

function overFragments(build: (...parts: Knex.Raw[]) => Knex.Raw): SpatialFunction {
  return (...parts) => sql`${build(...parts.map(toRaw))}`;
}

export const st = Object.fromEntries(
  Object.entries(postgis).map(([name, build]) => [name, overFragments(build)]),
) as Record<keyof typeof postgis, SpatialFunction>;
