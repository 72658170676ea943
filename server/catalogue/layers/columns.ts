// Reads a table's columns from PostgreSQL's own catalogue, for imported and published layers alike.

import type { FieldType } from "../../../core/fields/types.js";
import { type Sql, sql } from "../../database/sql.js";

export interface Column {
  name: string;
  /** Of a domain, its base type. */
  sqlType: string;
  typeName: string;
  /** `typcategory` of pg_type. */
  category: string;
  notNull: boolean;
}

/** A JSON array of the `Column`s that this role may read. */
export function columnsSql(relationOid: Sql): Sql {
  return sql`(
    select coalesce(json_agg(json_build_object(
      'name', a.attname,
      'sqlType', format_type(base.oid, case when own.typtype = 'd' then own.typtypmod else a.atttypmod end),
      'typeName', base.typname, 'category', base.typcategory, 'notNull', a.attnotnull
    ) order by a.attnum), '[]')
    from pg_attribute a
    join pg_type own on own.oid = a.atttypid
    join pg_type base on base.oid = coalesce(nullif(own.typbasetype, 0), own.oid)
    where a.attrelid = ${relationOid} and a.attnum > 0 and not a.attisdropped
      and has_column_privilege(a.attrelid, a.attnum, 'select'))`;
}

const TYPES_BY_NAME = new Map<string, FieldType>([
  ["int2", "integer"],
  ["int4", "integer"],
  ["int8", "integer"],
  ["float4", "decimal"],
  ["float8", "decimal"],
  ["numeric", "decimal"],
  ["bool", "boolean"],
  ["date", "date"],
  ["timestamp", "timestamp"],
  ["timestamptz", "timestamp"],
  ["json", "json"],
  ["jsonb", "json"],
]);
const TYPES_BY_CATEGORY: Record<string, FieldType> = { S: "text", E: "text", A: "array" };

export function isSpatial(column: Column): boolean {
  return column.typeName === "geometry" || column.typeName === "geography";
}

/** Undefined for what cannot be a property: further geometries, rasters, blobs and search vectors. */
export function fieldTypeOf(column: Column): FieldType | undefined {
  if (isSpatial(column) || ["raster", "bytea", "tsvector"].includes(column.typeName)) return undefined;
  return TYPES_BY_NAME.get(column.typeName) ?? TYPES_BY_CATEGORY[column.category] ?? "other";
}
