// Answers for single tiles, on plain node:http. Express alone would cost three times what the rest does.
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Logger } from "pino";
import { InputError } from "../../../core/errors.js";
import { quoted } from "../../../core/text/quoting.js";
import { encodeImage } from "../../../tiles/codecs/encode/encode.js";
import { formatNamed, IMAGE_FORMATS } from "../../../tiles/codecs/encode/formats.js";
import { gridSize, storedRow, type Tile, tileBounds, tileRange } from "../../../tiles/grid/grid.js";
import { TileSetChangedError } from "../../../tiles/stores/tile-set/tile-set.js";
import { BoundedQueue } from "../../http/bounded-queue.js";
import { busyProblem, sendFailure } from "../../http/failures.js";
import { HttpProblem } from "../../http/problem.js";
import { abandonSignal, CACHE_FOR_EVER } from "../../http/respond.js";
import type { Renderers } from "../../render/renderers.js";
import { isMatrixSetOf } from "./matrix-set.js";
import type { PublishedTileSet, TileSetRegistry } from "./registry.js";
import { type ReadyTile, readyTile, TileCache, tileDrawing } from "./tile-cache.js";
import { parseTileUrl, type TileRequest } from "./tile-url.js";

const MAX_READS_AT_ONCE = 64;
const MAX_WAITING_TILES = 4096;
const MAX_ATTEMPTS = 3;
/** A cache must ask again each time, or after a re-tiling it would show old tiles among the new. */
const REVALIDATE = "public, max-age=0, must-revalidate";

function tileOf({ service, z, x, row }: TileRequest): Tile {
  return { z, x, y: storedRow(service === "tms" ? "tms" : "xyz", z, row) };
}

function isWithinBounds({ tiles }: PublishedTileSet, { z, x, y }: Tile): boolean {
  const { minX, minY, maxX, maxY } = tileRange(tiles.grid, z, tiles.bounds);
  return x >= minX && x <= maxX && y >= minY && y <= maxY;
}

/** Why the set can have no such tile. TMS and WMTS offer the whole grid from zoom 0, as GDAL needs them to. */
function objection(set: PublishedTileSet, wanted: TileRequest): string | undefined {
  const { grid, format, minZoom, maxZoom } = set.tiles;
  const { service, z, x, row, matrixSet } = wanted;
  if (formatNamed(wanted.extension) !== format)
    return `Its tiles end in .${IMAGE_FORMATS[format].extension}.`;
  if (z > maxZoom || (service === "xyz" && z < minZoom)) return `Its zooms are ${minZoom} to ${maxZoom}.`;
  if (matrixSet !== undefined && !isMatrixSetOf(set, matrixSet)) return "It has another tile matrix set.";
  const { columns, rows } = gridSize(grid, z);
  return x < columns && row < rows ? undefined : `Zoom ${z} has ${columns} columns and ${rows} rows.`;
}

function noSuchTile({ name }: PublishedTileSet, why: string): HttpProblem {
  return new HttpProblem(404, `${quoted(name)} has no such tile. ${why}`);
}

function send(
  request: IncomingMessage,
  response: ServerResponse,
  tile: ReadyTile | undefined,
  isPinned: boolean,
): void {
  const headers = [
    "Access-Control-Allow-Origin",
    "*",
    "Cache-Control",
    isPinned ? CACHE_FOR_EVER : REVALIDATE,
  ];
  if (!tile) {
    response.writeHead(204, headers).end();
    return;
  }
  headers.push("ETag", tile.etag);
  const known = request.headers["if-none-match"];
  if (known !== undefined && (known === "*" || known.includes(tile.etag))) {
    response.writeHead(304, headers).end();
    return;
  }
  headers.push("Content-Type", tile.mediaType, "Content-Length", String(tile.body.length));
  response.writeHead(200, headers).end(tile.body);
}

function isPinned(set: PublishedTileSet, wanted: TileRequest): boolean {
  return wanted.version === set.version && !set.changesInPlace;
}

export class TileServer {
  private readonly cache = new TileCache();
  private readonly reads = new BoundedQueue(MAX_READS_AT_ONCE, MAX_WAITING_TILES);
  private readonly blanks = new Map<string, Promise<ReadyTile | undefined>>();

  constructor(
    private readonly tileSets: TileSetRegistry,
    private readonly renderers: Renderers,
    private readonly log: Logger,
  ) {}

  /** Gives whether the request was for a tile. */
  answer(request: IncomingMessage, response: ServerResponse): boolean {
    const wanted =
      request.method === "GET" || request.method === "HEAD" ? parseTileUrl(request.url ?? "") : undefined;
    if (!wanted) return false;
    const set = this.tileSets.findOpen(wanted.name);
    const cached = set && !objection(set, wanted) && this.cache.get(set, tileOf(wanted));
    if (cached) {
      send(request, response, cached, isPinned(set, wanted));
      return true;
    }
    this.serve(request, response, wanted).catch((error) => {
      response.setHeader("Access-Control-Allow-Origin", "*");
      sendFailure(this.log, error, request, response);
    });
    return true;
  }

  async serve(request: IncomingMessage, response: ServerResponse, wanted: TileRequest): Promise<void> {
    const tile = tileOf(wanted);
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const set = await this.tileSets.require(wanted.name);
      const why = objection(set, wanted);
      if (why) throw noSuchTile(set, why);

      let ready: ReadyTile | undefined;
      try {
        ready = await this.load(set, tile, response);
      } catch (error) {
        if (error instanceof TileSetChangedError || !set.isCurrent()) continue;
        // A damaged archive is no fault of the caller's, and its path is for the log alone.
        throw error instanceof InputError ? new Error(error.message, { cause: error }) : error;
      }
      if (!set.isCurrent()) continue;
      if (!ready && wanted.service === "wmts") ready = await this.blank(set);
      if (!ready && wanted.service === "xyz" && !isWithinBounds(set, tile)) {
        throw noSuchTile(set, "It lies outside the bounds.");
      }
      return send(request, response, ready, isPinned(set, wanted));
    }
    throw busyProblem("The tile set is being replaced. Try again in a moment.");
  }

  private async load(
    set: PublishedTileSet,
    tile: Tile,
    response: ServerResponse,
  ): Promise<ReadyTile | undefined> {
    const cached = this.cache.get(set, tile);
    if (cached) return cached;
    const bytes = await (tile.z < set.tiles.minZoom
      ? this.drawOverview(set, tile, response)
      : this.reads.run(() => set.tiles.readTile(tile.z, tile.x, tile.y)));
    const ready = bytes && readyTile(bytes);
    if (ready) this.cache.keep(set, tile, ready);
    return ready;
  }

  /** Clients take the zooms above the first stored one for overviews, and would show them blank. */
  private async drawOverview(
    set: PublishedTileSet,
    tile: Tile,
    response: ServerResponse,
  ): Promise<Uint8Array | undefined> {
    if (!isWithinBounds(set, tile)) return undefined;
    const { grid, format } = set.tiles;
    const view = {
      crs: grid.crs,
      bounds: tileBounds(grid, tile),
      width: grid.tileSize,
      height: grid.tileSize,
    };
    return this.renderers.render(
      { kind: "map", view, drawings: [tileDrawing(set)], format },
      abandonSignal(response),
    );
  }

  private blank({ tiles: { grid, format } }: PublishedTileSet): Promise<ReadyTile | undefined> {
    const side = grid.tileSize;
    const key = `${format} ${side}`;
    const blank =
      this.blanks.get(key) ??
      encodeImage(new Uint8Array(4 * side * side), side, side, { format }).then(readyTile);
    this.blanks.set(key, blank);
    return blank;
  }
}
