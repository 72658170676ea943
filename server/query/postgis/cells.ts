// The cells of a tile from PostGIS.

import type { Layer } from "../../catalogue/layers/layer.js";
import { identifier, joinSql, type Sql, sql } from "../../database/sql.js";
import { whereSql } from "../filter/term-sql.js";
import { CELL, CELLS_PER_TILE, cellWorldUnits, type SinglePoint, type TileCells } from "../rows/cells.js";
import { type FieldValue, fieldValueSql } from "../rows/field-values.js";
import type { TileQuery } from "../rows/row-source.js";
import { type TileAddress, tileBounds, worldPositionSql } from "../rows/space.js";
import { classCount } from "../rows/statistics.js";
import { geometrySql, keySql, tableSql } from "../sql/layer-sql.js";
import { mayMeetBoxSql } from "../sql/spatial-sql.js";
import { classOf, groupingSql, type LayerQuerying, selectRows } from "./counts.js";

/** The points of one cell and one class: the numbers of `CELL` up to `maxY`, and then the rest. */
type GroupRow = [number[], group: FieldValue, id: string | null, ...readings: FieldValue[]];

function mayBeInTileSql(layer: Layer, tile: TileAddress): Sql {
  const box = tileBounds(tile, 1);
  // A published table can hold longitudes past ±180, which are drawn on the map's edge.
  if (tile.x === 0) box[0] = -1e9;
  if (tile.x === 2 ** tile.z - 1) box[2] = 1e9;
  return mayMeetBoxSql(layer, box);
}

function groupsSql(layer: Layer, tile: TileAddress, { terms, fields, tallied }: TileQuery): Sql {
  const [x, y] = worldPositionSql(geometrySql(layer));
  const cell = sql`${cellWorldUnits(tile.z)}::int8`;
  const width = sql`${cellWorldUnits(tile.z) * CELLS_PER_TILE}::int8`;
  const key = keySql(layer) ?? sql`null`;
  const carried = [layer.key?.integer ? key : sql`${key}::text collate "C"`, ...fields.map(fieldValueSql)];
  const names = carried.map((_, index) => identifier(`carried_${index}`));
  const ofSingles = names.map((name) => sql`case when count(*) = 1 then min(${name}) end`);
  return sql`
    select array[place, count(*), sum(x % ${cell}), sum(y % ${cell}), min(x), min(y), max(x), max(y)]::float8[],
      class, ${joinSql(ofSingles)}
    from (
      select *, y % ${width} / ${cell} * ${CELLS_PER_TILE}::int + x % ${width} / ${cell} as place,
        ${tallied ? groupingSql(tallied) : sql`reading`} as class
      from (
        select ${x}, ${y}, ${tallied ? fieldValueSql(tallied.field) : sql`0`}, ${joinSql(carried)}
        from ${tableSql(layer)} where ${mayBeInTileSql(layer, tile)} and ${whereSql(layer, terms)} offset 0
      ) as near (x, y, reading, ${joinSql(names)})
      where x / ${width} = ${tile.x}::int and y / ${width} = ${tile.y}::int
    ) as inside
    group by place, class order by place`;
}

function addToCell(numbers: number[], at: number, group: readonly number[]): void {
  for (const sum of [CELL.count, CELL.sumX, CELL.sumY]) numbers[at + sum] += group[sum];
  for (const min of [CELL.minX, CELL.minY]) numbers[at + min] = Math.min(numbers[at + min], group[min]);
  for (const max of [CELL.maxX, CELL.maxY]) numbers[at + max] = Math.max(numbers[at + max], group[max]);
}

export async function readCells(
  querying: LayerQuerying,
  tile: TileAddress,
  query: TileQuery,
): Promise<TileCells> {
  const rows = await selectRows<GroupRow>(querying, groupsSql(querying.layer, tile, query));
  const numbers: number[] = [];
  const tallies: number[] = [];
  const singles: SinglePoint[] = [];
  for (const [group, value, id, ...readings] of rows) {
    const last = numbers.length - CELL.stride;
    if (last >= 0 && numbers[last + CELL.place] === group[CELL.place]) {
      addToCell(numbers, last, group);
    } else {
      numbers.push(...group, singles.length, tallies.length, tallies.length);
      if (group[CELL.count] === 1) singles.push({ id: id === null ? undefined : String(id), readings });
    }
    if (!query.tallied) continue;
    const classIndex = classOf(query.tallied, value);
    if (classIndex < classCount(query.tallied)) tallies.push(classIndex, group[CELL.count]);
    numbers[numbers.length - CELL.stride + CELL.tallyEnd] = tallies.length;
  }
  return { numbers: Float64Array.from(numbers), tallies: Uint32Array.from(tallies), singles };
}
