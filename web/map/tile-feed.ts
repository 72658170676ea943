// The vector tiles of one layer. When its filter changes, the tiles in view are fetched first and the
// renderer is told afterwards, so the map goes from one whole answer to the next, and never back.

import type { ColorScale } from "../../core/style/color-scale.js";
import { Latest } from "../data/latest.js";
import { fetchBytes, RequestError } from "../data/request.js";
import type { TileAddress } from "../renderers/renderer.js";
import { attempt, tryAgainSoon } from "../state/site.js";

export interface TileQuestion {
  /** A template with {z}, {x} and {y}. */
  url: string;
  /** The layer's version: the same URL has other tiles after an edit. */
  version: string;
  scale: ColorScale;
}

interface Shown extends TileQuestion {
  /** The tiles that were in view, by URL. */
  tiles: Map<string, ArrayBuffer>;
  replaced: AbortController;
}

function tileUrl(template: string, [z, x, y]: TileAddress): string {
  return template.replace("{z}/{x}/{y}", `${z}/${x}/${y}`);
}

/** Safari has AbortSignal.any only from 17.4. Without it, a tile that has left the view is still fetched. */
function either(left: AbortSignal, replaced: AbortSignal): AbortSignal {
  return AbortSignal.any?.([left, replaced]) ?? replaced;
}

export class TileFeed {
  revision = 0;
  private shown: Shown;
  private wanted: TileQuestion;
  private hasGaps = false;
  private readonly stopRetrying = attempt.subscribe(() => this.hasGaps && this.prepare());
  private readonly latest = new Latest<Shown>(
    (shown) => this.show(shown),
    () => this.noteGap(undefined),
  );

  constructor(
    question: TileQuestion,
    private readonly tilesInView: () => TileAddress[],
    private readonly onChange: () => void,
  ) {
    this.wanted = question;
    this.shown = { ...question, tiles: new Map(), replaced: new AbortController() };
  }

  get scale(): ColorScale {
    return this.shown.scale;
  }

  /** Whether the tiles answer the newest question. */
  get isCurrent(): boolean {
    const { url, version, scale } = this.shown;
    return url === this.wanted.url && version === this.wanted.version && scale === this.wanted.scale;
  }

  ask(question: TileQuestion): void {
    const { url, version, scale } = this.wanted;
    if (question.url === url && question.version === version && question.scale === scale) return;
    this.wanted = question;
    this.prepare();
  }

  /** A tile that cannot be had is empty: the panel reports the failure, and the feed tries again. */
  async read(address: TileAddress, signal?: AbortSignal): Promise<ArrayBuffer> {
    for (;;) {
      const { url, tiles, replaced } = this.shown;
      // A renderer may hand the bytes over to a worker, so it gets a copy.
      const known = tiles.get(tileUrl(url, address))?.slice(0);
      if (known) return known;
      const stop = signal ? either(signal, replaced.signal) : replaced.signal;
      const bytes = await this.fetchTile(tileUrl(url, address), stop);
      signal?.throwIfAborted();
      if (!replaced.signal.aborted) return bytes;
    }
  }

  close(): void {
    this.latest.cancel();
    this.stopRetrying();
  }

  private prepare(): void {
    const question = this.wanted;
    this.hasGaps = false;
    this.latest.run(async (signal) => {
      const urls = new Set(this.tilesInView().map((address) => tileUrl(question.url, address)));
      const loading = [...urls].map(async (url) => [url, await this.fetchTile(url, signal)] as const);
      return { ...question, tiles: new Map(await Promise.all(loading)), replaced: new AbortController() };
    });
  }

  private show(shown: Shown): void {
    const { replaced } = this.shown;
    this.shown = shown;
    this.revision++;
    replaced.abort();
    this.onChange();
  }

  private fetchTile(url: string, signal: AbortSignal): Promise<ArrayBuffer> {
    return fetchBytes(url, signal).catch((error) => {
      if (!signal.aborted) this.noteGap(error);
      return new ArrayBuffer(0);
    });
  }

  private noteGap(error: unknown): void {
    this.hasGaps = true;
    if (error instanceof RequestError && error.isTransient) tryAgainSoon();
  }
}
