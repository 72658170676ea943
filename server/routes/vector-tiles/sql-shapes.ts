// Reads the lines, polygons and mixed geometries of one tile.

import type { Layer } from "../../catalogue/layers/layer.js";
import { identifier, joinSql, type Sql, sql } from "../../database/sql.js";
import { whereSql } from "../../query/filter/term-sql.js";
import { type LayerQuerying, selectRows } from "../../query/postgis/counts.js";
import { type FieldValue, fieldValueSql } from "../../query/rows/field-values.js";
import type { TileQuery } from "../../query/rows/row-source.js";
import { TILE_PIXELS, TILE_UNITS, type TileAddress, tileBounds } from "../../query/rows/space.js";
import { geometrySql, keySql, LON_LAT_SRID, tableSql } from "../../query/sql/layer-sql.js";
import { boxSql, mayMeetBoxSql } from "../../query/sql/spatial-sql.js";
import { SHAPE_BUFFER_PIXELS } from "./shapes.js";

/** More than this could not fit in a tile. */
const MAX_SHAPES = 25_000;
export const THINNED_GRAIN_PIXELS = 4;
const TWKB_MOST_DECIMALS = 7;

/** Each array has one entry for each shape. */
export interface ShapeColumns {
  /** The geometries, one after another. */
  twkb: Uint8Array;
  ids: (string | null)[];
  /** For each field. A number that is not finite arrives as text. */
  readings: FieldValue[][];
  isThinned: boolean;
}

/** One tile unit in degrees of latitude, where in the tile that is least. */
function unitDegrees(tile: TileAddress): number {
  const [, south, , north] = tileBounds(tile, 0);
  const latitude = Math.min(85, Math.max(-south, north));
  return (360 / 2 ** tile.z / TILE_UNITS) * Math.cos((latitude * Math.PI) / 180);
}

function twkbSql(layer: Layer, tile: TileAddress, geometry: Sql): Sql {
  const unit = unitDegrees(tile);
  const decimals = Math.min(TWKB_MOST_DECIMALS, Math.ceil(-Math.log10(unit)));
  // A published table may hold heights, curves and surfaces.
  const flat = layer.origin === "published" ? sql`ST_ForceSFS(ST_Force2D(${geometry}))` : geometry;
  return sql`ST_AsTWKB(case when ST_MemSize(${geometry}) < 4096 then ${flat}
    else ST_RemoveRepeatedPoints(${flat}, ${unit}::float8) end, ${decimals}::int)`;
}

function carriedSql(layer: Layer, { fields }: TileQuery): Sql {
  return joinSql([sql`${keySql(layer) ?? sql`null`}::text`, ...fields.map(fieldValueSql)]);
}

function carriedNames(fields: TileQuery["fields"]): Sql[] {
  return [sql`id`, ...fields.map((_, index) => identifier(`field_${index}`))];
}

function rowsSql(layer: Layer, tile: TileAddress, { terms }: TileQuery): Sql {
  const box = tileBounds(tile, SHAPE_BUFFER_PIXELS);
  const conditions = [mayMeetBoxSql(layer, box), whereSql(layer, terms)];
  if (layer.geometry.geography || layer.geometry.srid !== LON_LAT_SRID) {
    conditions.push(sql`${geometrySql(layer)} && ${boxSql(box, LON_LAT_SRID)}`);
  }
  return sql`${tableSql(layer)} where ${joinSql(conditions, " and ")}`;
}

/** Keeps the largest of the shapes that share a few pixels, and then the largest of all. */
function thinnedSql(layer: Layer, tile: TileAddress, query: TileQuery): Sql {
  const grain = sql`${((360 / 2 ** tile.z) * THINNED_GRAIN_PIXELS) / TILE_PIXELS}::float8`;
  const names = joinSql(carriedNames(query.fields));
  const stretched = (latitude: Sql): Sql =>
    sql`degrees(atanh(sin(radians(least(greatest(${latitude}, -86), 86)))))`;
  const squares = sql`floor(west / ${grain}), floor(south / ${grain}), floor(east / ${grain}), floor(north / ${grain})`;
  const centre = sql`floor((west + east) / 2 / ${grain}), floor((south + north) / 2 / ${grain})`;
  const place = sql`case when size < ${grain} then array[${centre}] else array[${squares}] end`;
  return sql`
    select ${twkbSql(layer, tile, sql`shape`)}, ${names} from (
      select * from (
        select distinct on (place) * from (
          select shape, ${names}, size, ${place} as place from (
            select *, greatest(east - west, north - south) as size from (
              select *, ST_XMin(shape) as west, ST_XMax(shape) as east,
                ${stretched(sql`ST_YMin(shape)`)} as south, ${stretched(sql`ST_YMax(shape)`)} as north
              from (select ${geometrySql(layer)}, ${carriedSql(layer, query)} from ${rowsSql(layer, tile, query)} offset 0)
                as near (shape, ${names})
              offset 0
            ) as boxed
          ) as sized
        ) as placed order by place, size desc, id collate "C", shape
      ) as thinned order by size desc, place limit ${MAX_SHAPES}
    ) as largest`;
}

/** One row of arrays costs a fraction of a row for each shape. Nothing where there are too many shapes. */
async function readColumns(
  querying: LayerQuerying,
  shapes: Sql,
  { fields }: TileQuery,
): Promise<Omit<ShapeColumns, "isThinned"> | undefined> {
  const names = carriedNames(fields);
  const [row] = await selectRows<[Buffer | null, ...(FieldValue[] | null)[]]>(
    querying,
    sql`select string_agg(twkb, ''::bytea), ${joinSql(names.map((name) => sql`to_json(array_agg(${name}))`))}
      from (${shapes}) as shapes (twkb, ${joinSql(names)}) having count(*) <= ${MAX_SHAPES}::int`,
  );
  if (!row) return undefined;
  const [twkb, ...columns] = row;
  const [ids, ...readings] = columns.map((column) => column ?? []);
  return { twkb: twkb ?? new Uint8Array(), ids: ids as ShapeColumns["ids"], readings };
}

export async function readShapes(
  querying: LayerQuerying,
  tile: TileAddress,
  query: TileQuery,
): Promise<ShapeColumns> {
  const { layer } = querying;
  const all = sql`select ${twkbSql(layer, tile, geometrySql(layer))}, ${carriedSql(layer, query)}
    from ${rowsSql(layer, tile, query)} limit ${MAX_SHAPES + 1}`;
  const whole = await readColumns(querying, all, query);
  if (whole) return { ...whole, isThinned: false };
  const thinned = await readColumns(querying, thinnedSql(layer, tile, query), query);
  return { twkb: new Uint8Array(), ids: [], readings: [], ...thinned, isThinned: true };
}
