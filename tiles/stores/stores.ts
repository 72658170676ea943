// The kinds of store that hold a tile set. A store's code is loaded only when it is used.
import type { RowOrder } from "../../core/geo/tile-address.js";
import type { ArchiveWriter } from "./tile-set/pack.js";
import type { StoreKind, TileReader } from "./tile-set/tile-set.js";

interface Store {
  open(path: string, revision: string): Promise<TileReader>;
  /** Present for a store that is one file, whose extension is its kind. Its format fixes the row order. */
  archive?: { rowOrder: RowOrder; loadWriter(): Promise<ArchiveWriter> };
}

export const STORES: Record<StoreKind, Store> = {
  folder: {
    open: async (path, revision) => (await import("./folder/read.js")).openFolder(path, revision),
  },
  pmtiles: {
    open: async (path) => (await import("./pmtiles/read.js")).openPmtiles(path),
    archive: { rowOrder: "xyz", loadWriter: () => import("./pmtiles/write.js") },
  },
  mbtiles: {
    open: async (path) => (await import("./mbtiles/read.js")).openMbtiles(path),
    archive: { rowOrder: "tms", loadWriter: () => import("./mbtiles/write.js") },
  },
};

export function storeKindOf(path: string): StoreKind {
  const kinds = Object.keys(STORES) as StoreKind[];
  return kinds.find((kind) => path.toLowerCase().endsWith(`.${kind}`) && STORES[kind].archive) ?? "folder";
}
