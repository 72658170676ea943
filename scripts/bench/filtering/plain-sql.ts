// The peer: one filter change as a careful developer would write it in SQL, a query for each facet and tile.

import pg from "pg";
import type { Facets } from "../../../core/api/facets.js";
import { MERCATOR_HALF_WIDTH_METRES } from "../../../core/geo/mercator.js";
import type { TileAddress } from "../../../core/geo/tile-address.js";
import { type Answer, BROWSER_CONNECTIONS } from "../site.js";
import { type Choice, countInTile, LAYER, type View } from "./changes.js";

const TABLE = `mapsift_data.${LAYER}`;

export interface PlainAnswers {
  /** By field, then by value or bin. */
  counts: Record<string, Map<unknown, number>>;
  tiles: Buffer[];
}

function whereExcept({ minPrice, maxPrice, minRating }: Choice, field?: string): string {
  const terms = {
    price: `price between ${minPrice} and ${maxPrice}`,
    rating: `rating >= ${minRating}`,
    wifi: "wifi",
  };
  return Object.entries(terms)
    .flatMap(([name, term]) => (name === field ? [] : [term]))
    .join(" and ");
}

/** Clusters on a grid of 64 pixels, which is cheaper than any clustering that avoids a grid. */
function tileSql({ z, x, y }: TileAddress, choice: Choice): string {
  const envelope = `ST_TileEnvelope(${z}, ${x}, ${y})`;
  const cell = (2 * MERCATOR_HALF_WIDTH_METRES) / 2 ** z / 8;
  return `select ST_AsMVT(clusters) as tile from (
    select count(*) as point_count, ST_AsMVTGeom(ST_Point(avg(ST_X(place)), avg(ST_Y(place))), ${envelope}) as geom
    from (select ST_Transform(geom, 3857) as place from ${TABLE}
      where geom && ST_Transform(${envelope}, 4326) and ${whereExcept(choice)} offset 0) as points
    group by floor(ST_X(place) / ${cell}), floor(ST_Y(place) / ${cell})) as clusters`;
}

export class PlainSql {
  readonly pool: pg.Pool;

  /** The bins are taken from our own facets, so the peer does not pay for choosing them. */
  constructor(
    url: string,
    private readonly facets: Facets,
  ) {
    this.pool = new pg.Pool({ connectionString: url, max: BROWSER_CONNECTIONS, options: "-c jit=off" });
  }

  async indexTable(): Promise<void> {
    for (const column of ["city", "price", "rating"])
      await this.pool.query(`create index on ${TABLE} (${column})`);
    await this.pool.query(`vacuum analyze ${TABLE}`);
  }

  async changeFilter(view: View, choice: Choice): Promise<PlainAnswers> {
    const counting = Object.entries(this.facets.fields).map(async ([name, facet]) => {
      const starts = "bins" in facet ? facet.bins.map((bin) => bin.from) : undefined;
      const type = facet.kind === "date" ? "date" : "float8";
      const value = starts ? `width_bucket(${name}::${type}, '{${starts}}'::${type}[]) - 1` : name;
      const text = `select ${value}, count(*)::int from ${TABLE} where ${whereExcept(choice, name)} group by 1`;
      return [name, new Map((await this.pool.query<[unknown, number]>({ text, rowMode: "array" })).rows)];
    });
    const drawing = view.tiles.map(
      async (tile) => (await this.pool.query(tileSql(tile, choice))).rows[0].tile,
    );
    return { counts: Object.fromEntries(await Promise.all(counting)), tiles: await Promise.all(drawing) };
  }
}

/** Every count must be equal. Clusters on the view's edge differ, so the points in view need only be close. */
export function checkSameAnswers([facetsAnswer, ...tiles]: Answer[], plain: PlainAnswers): void {
  const facets: Facets = JSON.parse(facetsAnswer.body().toString());
  for (const [name, facet] of Object.entries(facets.fields)) {
    const pairs =
      "bins" in facet ? facet.bins.map(({ count }, bin) => ({ value: bin, count })) : facet.values;
    const wrong = pairs.find(({ value, count }) => count !== (plain.counts[name].get(value) ?? 0));
    if (wrong) throw new Error(`The counts of ${name} differ at ${wrong.value}.`);
  }
  const ours = tiles.reduce((sum, tile) => sum + countInTile(tile.body()), 0);
  const theirs = plain.tiles.reduce((sum, tile) => sum + countInTile(tile), 0);
  if (!(Math.abs(ours / theirs - 1) < 0.01)) throw new Error(`The tiles hold ${ours} and ${theirs} points.`);
}
