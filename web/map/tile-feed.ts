// The vector tiles of one layer. When its filter changes, the tiles in view are fetched first and the
// renderer is told afterwards, so the map never shows tiles of two filters at once, nor returns to an older one.

import type { TileAddress } from "../../core/geo/tile-address.js";
import type { LayerStyle } from "../../core/style/layer-style.js";
import { Latest } from "../data/latest.js";
import { fetchBytes } from "../data/request.js";
import { retryCount, retryIfTransient } from "../state/site.js";

export interface TileQuery {
  /** A template with {z}, {x} and {y}. */
  url: string;
  /** The layer's version: the same URL has other tiles after an edit. */
  version: string;
  style: LayerStyle;
}

interface LoadedTiles extends TileQuery {
  /** The tiles that were in view, by URL. */
  tiles: Map<string, ArrayBuffer>;
  replaced: AbortController;
}

function isSameQuery(one: TileQuery, other: TileQuery): boolean {
  return one.url === other.url && one.version === other.version && one.style === other.style;
}

function tileUrl(template: string, { z, x, y }: TileAddress): string {
  return template.replace("{z}/{x}/{y}", `${z}/${x}/${y}`);
}

export class TileFeed {
  revision = 0;
  private shown: LoadedTiles;
  private wanted: TileQuery;
  private hasFailedTiles = false;
  private readonly stopRetrying = retryCount.subscribe(() => this.hasFailedTiles && this.prefetch());
  private readonly latest = new Latest(this.show.bind(this), this.onFailure.bind(this));

  constructor(
    query: TileQuery,
    private readonly tilesInView: () => TileAddress[],
    private readonly onChange: () => void,
  ) {
    this.wanted = query;
    this.shown = { ...query, tiles: new Map(), replaced: new AbortController() };
  }

  get style(): LayerStyle {
    return this.shown.style;
  }

  /** Whether the tiles are those of the newest query. */
  get isCurrent(): boolean {
    return isSameQuery(this.shown, this.wanted);
  }

  setQuery(query: TileQuery): void {
    if (isSameQuery(query, this.wanted)) return;
    this.wanted = query;
    this.prefetch();
  }

  /** A tile that fails to load is empty: the panel reports the failure, and the feed tries again. */
  async read(address: TileAddress, signal?: AbortSignal): Promise<ArrayBuffer> {
    for (;;) {
      const { url, tiles, replaced } = this.shown;
      // A renderer may hand the bytes over to a worker, so it gets a copy.
      const prefetched = tiles.get(tileUrl(url, address))?.slice(0);
      if (prefetched) return prefetched;
      // Safari has AbortSignal.any only from 17.4. Without it, a tile that has left the view is still fetched.
      const stop = (signal && AbortSignal.any?.([signal, replaced.signal])) ?? replaced.signal;
      const bytes = await this.fetchTile(tileUrl(url, address), stop);
      signal?.throwIfAborted();
      if (!replaced.signal.aborted) return bytes;
    }
  }

  close(): void {
    this.latest.cancel();
    this.stopRetrying();
  }

  private prefetch(): void {
    const query = this.wanted;
    this.hasFailedTiles = false;
    this.latest.run(async (signal) => {
      const urls = new Set(this.tilesInView().map((address) => tileUrl(query.url, address)));
      const loading = [...urls].map(async (url) => [url, await this.fetchTile(url, signal)] as const);
      return { ...query, tiles: new Map(await Promise.all(loading)), replaced: new AbortController() };
    });
  }

  private show(shown: LoadedTiles): void {
    const { replaced } = this.shown;
    this.shown = shown;
    this.revision++;
    replaced.abort();
    this.onChange();
  }

  private fetchTile(url: string, signal: AbortSignal): Promise<ArrayBuffer> {
    return fetchBytes(url, signal).catch((error) => {
      if (!signal.aborted) this.onFailure(error);
      return new ArrayBuffer(0);
    });
  }

  private onFailure(error: unknown): void {
    this.hasFailedTiles = true;
    retryIfTransient(error);
  }
}
