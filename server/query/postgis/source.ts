// Answers from PostGIS, for a layer that has no snapshot.

import type { Layer } from "../../catalogue/layers/layer.js";
import type { Session } from "../../database/database.js";
import { cellsBytes } from "../rows/cells.js";
import { filterKey, type RowSource, tileKey } from "../rows/row-source.js";
import type { SharedCache } from "../rows/shared-cache.js";
import { statisticsBytes } from "../rows/statistics.js";
import { readCells } from "./cells.js";
import { readClassCounts, readCount, readStatistics } from "./counts.js";

export function sqlSource(database: Session, layer: Layer, cache: SharedCache): RowSource {
  const scope = `${layer.id} ${layer.version}`;
  return {
    name: "sql",
    statistics: (field, asker) =>
      cache.get(asker, {
        key: `${scope} statistics ${field.name}`,
        run: (signal) => readStatistics({ database, layer, signal }, field),
        bytes: statisticsBytes,
      }),
    count: (terms, asker) =>
      cache.get(asker, {
        key: `${scope} count ${filterKey(terms)}`,
        run: (signal) => readCount({ database, layer, signal }, terms),
      }),
    countClasses: (statistics, terms, asker) =>
      cache.get(asker, {
        key: `${scope} classes ${JSON.stringify(statistics.field.name)} ${filterKey(terms)}`,
        run: (signal) => readClassCounts({ database, layer, signal }, statistics, terms),
        bytes: (counts) => counts.byteLength,
      }),
    cells: (tile, query, asker) =>
      cache.get(asker, {
        key: `${scope} cells ${tileKey(tile, query)}`,
        run: (signal) => readCells({ database, layer, signal }, tile, query),
        bytes: cellsBytes,
      }),
    singles: async (members) => members.flatMap(({ cells, member }) => cells.singles?.[member] ?? []),
  };
}
