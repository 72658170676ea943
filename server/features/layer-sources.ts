// Chooses what answers for a layer.
import type { ServerContext } from "../context.js";
import type { Layer } from "../layers/layer.js";
import type { RowSource } from "./row-source.js";
import { SharedCache } from "./shared-cache.js";
import { sqlSource } from "./sql-source.js";

const CACHE_BYTES = 64 * 2 ** 20;

export interface LayerSources {
  cache: SharedCache;
  best(layer: Layer): Promise<RowSource>;
}

export function sourcesOf(context: ServerContext): LayerSources {
  const cache = new SharedCache(CACHE_BYTES);
  return { cache, best: async (layer) => sqlSource(await context.database(), layer, cache) };
}
