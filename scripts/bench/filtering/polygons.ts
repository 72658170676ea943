// Polygon tiles over HTTP against bare ST_AsMVT under pgbench, with no server in front of it.
import { join } from "node:path";
import { VectorTile } from "@mapbox/vector-tile";
import { PbfReader } from "pbf";
import pg from "pg";
import { SeededRandom } from "../../demo/random.js";
import { pgbenchRate } from "../pgbench.js";
import { browserAgent, type Site, withSite } from "../site.js";
import type { Bench } from "../suite.js";

const CLIENTS = 4;
const SECONDS = 6;
/** The parcels fill 10 × 10 tiles of zoom 14 from this one. */
const FIRST = { x: 4820, y: 6150 };
const SIDE = 10;
const LAYER = "public.parcels";

/** 500 to a tile, with 17 points each, stored in degrees as most tables are. */
const CREATE_PARCELS = `
  select setseed(0.5);
  create table ${LAYER} as
  select id, 'Parcel ' || id as name, (random() * 100)::int as height,
    ST_Transform(ST_Buffer(ST_Point(
      ST_XMin(tile) + random() * ${SIDE} * (ST_XMax(tile) - ST_XMin(tile)),
      ST_YMax(tile) - random() * ${SIDE} * (ST_YMax(tile) - ST_YMin(tile)), 3857), 20 + 30 * random(), 4), 4326
    )::geometry(Polygon, 4326) as geom
  from generate_series(1, ${500 * SIDE ** 2}) as id, ST_TileEnvelope(14, ${FIRST.x}, ${FIRST.y}) as tile;
  alter table ${LAYER} add primary key (id);
  create index on ${LAYER} using gist (geom);
  analyze ${LAYER}`;

/** The bound on the height keeps every row. It differs each time, so that our tile cache never answers. */
function peerSql(x: number | string, y: number | string, height: number | string): string {
  return `select ST_AsMVT(parcels, '${LAYER}', 4096, 'geom', 'id') as tile from (
    select id, name, ST_AsMVTGeom(ST_Transform(geom, 3857), ST_TileEnvelope(14, ${x}, ${y}), 4096, 64) as geom
    from ${LAYER}
    where geom && ST_Transform(ST_TileEnvelope(14, ${x}, ${y}, margin => 0.015625), 4326) and height <= ${height}
  ) as parcels`;
}

function peerScript(): string {
  const pick = (name: "x" | "y"): string => `\\set ${name} random(${FIRST[name]}, ${FIRST[name] + SIDE - 1})`;
  return [pick("x"), pick("y"), "\\set height random(100, 1000000)", peerSql(":x", ":y", ":height")].join(
    "\n",
  );
}

async function ourRate(site: Site, seconds: number, random: SeededRandom): Promise<number> {
  const agent = browserAgent();
  const start = performance.now();
  let answered = 0;
  async function client(): Promise<void> {
    while (performance.now() - start < 1000 * seconds) {
      const [x, y] = [FIRST.x, FIRST.y].map((first) => first + Math.floor(random.uniform() * SIDE));
      await site.ask(
        `${LAYER}/tiles/14/${x}/${y}.mvt?height=..${100 + Math.floor(random.uniform() * 1e9)}`,
        agent,
      );
      answered++;
    }
  }
  await Promise.all(Array.from({ length: CLIENTS }, client));
  return answered / ((performance.now() - start) / 1000);
}

function countFeatures(tile: Uint8Array): number {
  return new VectorTile(new PbfReader(tile)).layers[LAYER].length;
}

export async function reportPolygons(bench: Bench): Promise<void> {
  const url = await bench.createDatabase();
  const client = new pg.Client(url);
  await client.connect();
  await client.query(CREATE_PARCELS);
  const { rows } = await client.query(peerSql(FIRST.x, FIRST.y, 100)).finally(() => client.end());

  const flags = ["--data", join(bench.scratchDir, "parcels"), "--database", url, "--publish", LAYER];
  const ours = await withSite(flags, async (site) => {
    const answer = await site.ask(`${LAYER}/tiles/14/${FIRST.x}/${FIRST.y}.mvt`, browserAgent());
    const [drawn, expected] = [countFeatures(answer.body()), countFeatures(rows[0].tile)];
    if (Math.abs(drawn - expected) > 2) throw new Error(`The tiles hold ${drawn} and ${expected} polygons.`);
    const random = new SeededRandom();
    await ourRate(site, 2, random);
    return ourRate(site, SECONDS, random);
  });
  const peer = await pgbenchRate(bench, url, peerScript(), { clients: CLIENTS, seconds: SECONDS });
  bench.report({
    name: `tiles of 500 polygons, ${CLIENTS} clients, uncached`,
    ours: `${ours.toFixed(0)} tiles/s`,
    peer: `${peer.toFixed(0)} tiles/s (ST_AsMVT under pgbench)`,
    ratio: `${(ours / peer).toFixed(2)}×`,
    target: { text: "at least 0.7×", met: ours >= 0.7 * peer },
  });
}
