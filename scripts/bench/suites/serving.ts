// Tiles and WMS maps from one ortho pyramid, beside nginx and MapProxy on the same files.

import { readFileSync, symlinkSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import sharp from "sharp";
import { formatCount } from "../../../core/text/counts.js";
import { SeededRandom } from "../../demo/random.js";
import { rasterWorkload } from "../raster-workloads.js";
import { MAPPROXY_WORKERS, type Peer, type Server, startMapProxy, startNginx } from "../serving/peers.js";
import { withSite } from "../site.js";
import type { Bench, Figure, Suite } from "../suite.js";
import { runMapsift, type Tiled } from "../tiling-runs.js";
import { type Load, measure, type Rate } from "../wrk.js";

const TILE_LOAD: Load = { connections: 32, seconds: 4 };
const MAP_LOAD: Load = { connections: 4, seconds: 8 };
const HOT_TILES = 16;
const SMALL_CACHE_MIB = 16;
/** In levels of 255. Two JPEG encoders after two resamplers differ by about half of this. */
const MAX_MEAN_DIFFERENCE = 8;
const MAPPROXY = `MapProxy, ${MAPPROXY_WORKERS} workers`;

function compare(name: string, ours: Rate, peerName: string, peer: Rate, minRatio?: number): Figure {
  const text = ({ perSecond }: Rate): string =>
    `${perSecond < 100 ? perSecond.toFixed(1) : formatCount(perSecond)}/s`;
  const ratio = ours.perSecond / peer.perSecond;
  const target =
    minRatio === undefined ? undefined : { text: `at least ${minRatio}×`, met: ratio >= minRatio };
  return {
    name,
    ours: text(ours),
    peer: `${peerName}: ${text(peer)}`,
    ratio: `${ratio.toFixed(2)}×`,
    target,
  };
}

async function download(url: string): Promise<Buffer> {
  return Buffer.from(await (await fetch(url)).arrayBuffer());
}

async function warmAndMeasure(bench: Bench, { origin }: Server, paths: string[], load: Load): Promise<Rate> {
  await measure(bench, origin, paths.toReversed(), { ...load, seconds: load.seconds / 2 });
  return measure(bench, origin, paths, load);
}

async function tileRate(bench: Bench, server: Server, folder: string, tiles: string[]): Promise<Rate> {
  const served = await download(server.origin + server.tilePath + tiles[0]);
  if (!served.equals(readFileSync(join(folder, tiles[0]))))
    throw new Error(`${server.origin} gave a wrong tile.`);
  const paths = tiles.map((tile) => server.tilePath + tile);
  return warmAndMeasure(bench, server, paths, TILE_LOAD);
}

/** Boxes all over the 4096 m square of the image, from its full detail to an eighth of that. */
function mapPaths(): string[] {
  const random = new SeededRandom();
  return Array.from({ length: 2000 }, () => {
    const width = 512 * 8 ** random.uniform();
    const [west, south] = [
      399_000 + (4096 - width) * random.uniform(),
      4_885_904 + (4096 - 0.75 * width) * random.uniform(),
    ];
    const box = [west, south, west + width, south + 0.75 * width].map((edge) => edge.toFixed(2));
    const map =
      "SERVICE=WMS&VERSION=1.1.1&REQUEST=GetMap&LAYERS=ortho&STYLES=&FORMAT=image/jpeg&WIDTH=1024&HEIGHT=768";
    return `/wms?${map}&SRS=EPSG:3765&BBOX=${box}`;
  });
}

async function requireSameMap(servers: Server[], path: string): Promise<void> {
  const pixelsFrom = async ({ origin }: Server): Promise<Buffer> =>
    sharp(await download(origin + path))
      .raw()
      .toBuffer();
  const [ours, theirs] = await Promise.all(servers.map(pixelsFrom));
  const difference =
    ours.reduce((sum, value, index) => sum + Math.abs(value - theirs[index]), 0) / ours.length;
  if (!(difference <= MAX_MEAN_DIFFERENCE))
    throw new Error(`Our map differs from MapProxy's by ${difference} levels.`);
}

async function measureMaps(bench: Bench, ours: Server, mapProxy: Server, hotTiles: string[]): Promise<void> {
  const paths = mapPaths();
  for (const path of paths.slice(-3)) await requireSameMap([ours, mapProxy], path);
  const ourRate = await warmAndMeasure(bench, ours, paths, MAP_LOAD);
  const peerRate = await warmAndMeasure(bench, mapProxy, paths, MAP_LOAD);
  bench.report(compare("GetMap, 1024×768 JPEG, reprojected", ourRate, MAPPROXY, peerRate, 4));

  async function tileLatency({ origin, tilePath }: Server): Promise<string> {
    const tilePaths = hotTiles.map((tile) => tilePath + tile);
    const [, tiles] = await Promise.all([
      measure(bench, origin, paths, { connections: 8, seconds: 4 }),
      measure(bench, origin, tilePaths, { connections: 1, seconds: 4 }),
    ]);
    return tiles.p99;
  }
  const [ourLatency, peerLatency] = [await tileLatency(ours), await tileLatency(mapProxy)];
  bench.report({
    name: "99th percentile of a tile, under GetMap load",
    ours: ourLatency,
    peer: `${MAPPROXY}: ${peerLatency}`,
  });
}

function shuffledTiles({ tiles }: Tiled): string[] {
  const random = new SeededRandom();
  return Array.from({ length: 20_000 }, () => random.pick(tiles));
}

export const run: Suite = async (bench) => {
  const pyramid = await runMapsift(bench, await rasterWorkload(bench.workDir, "ortho"), ["-z", "10-18"]);
  const { folder } = pyramid;
  const dataDir = join(bench.scratchDir, "data");
  await mkdir(join(dataDir, "tiles"), { recursive: true });
  symlinkSync(folder, join(dataDir, "tiles/ortho"));
  const flags = ["--data", dataDir, "--database", await bench.createDatabase()];
  const random = shuffledTiles(pyramid);
  const hot = random.slice(0, HOT_TILES);

  async function compareWith(ours: Server, nginx: Server, mapProxy: Server): Promise<void> {
    const sizes = `${pyramid.megabytes.toFixed(0)} MB past a ${SMALL_CACHE_MIB} MiB cache`;
    for (const [name, tiles, targets] of [
      ["hot tiles", hot, [0.6, 3]],
      [`random tiles, ${sizes}`, random, []],
    ] as const) {
      const rates: Rate[] = [];
      for (const server of [ours, nginx, mapProxy]) rates.push(await tileRate(bench, server, folder, tiles));
      bench.report(compare(name, rates[0], "nginx, 1 worker", rates[1], targets.at(0)));
      bench.report(compare(name, rates[0], MAPPROXY, rates[2], targets.at(1)));
    }
    await measureMaps(bench, ours, mapProxy, hot);
  }

  const peers: Peer[] = [];
  try {
    for (const start of [startNginx, startMapProxy]) peers.push(await start(bench, folder));
    await withSite(
      flags,
      ({ origin }) => compareWith({ origin, tilePath: "/tms/1.0.0/ortho/" }, peers[0], peers[1]),
      { MAPSIFT_TILE_CACHE_MIB: String(SMALL_CACHE_MIB) },
    );
  } finally {
    await Promise.all(peers.map((peer) => peer.stop()));
  }
};
