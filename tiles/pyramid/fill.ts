// Resuming into a published folder: as in gdal2tiles, only its missing tiles are made.
import { existsSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { tilePath } from "../stores/folder/layout.js";
import type { TileSetInfo } from "../stores/tile-set/tile-set.js";
import type { PyramidPlan } from "./plan.js";
import { type Subtree, subtreeName, subtreesOf, subtreeTiles } from "./run.js";

/** Whether new tiles would belong with the old. Of a set from gdal2tiles, only the layout is known. */
export function canFill(published: TileSetInfo, wanted: TileSetInfo): boolean {
  if (published.recipe) return published.recipe === wanted.recipe;
  const layout = ({ grid, format, rowOrder }: TileSetInfo): unknown[] => [
    [grid.profile, grid.tileSize, grid.rootColumns, format, rowOrder],
    [grid.rootSpan, ...grid.topLeft].map(Math.fround),
  ];
  return isDeepStrictEqual(layout(published), layout(wanted));
}

/** The subtrees that lack no tile, and that no missing tile above them must be built from. */
export function* completeSubtrees(plan: PyramidPlan, folder: string): Generator<Subtree> {
  let neededAbove = new Set<string>();
  for (let tier = plan.tiers.length - 1; tier >= 0; tier--) {
    const needed = new Set<string>();
    const z = plan.tiers[tier + 1]?.rootZoom ?? 0;
    for (const subtree of subtreesOf(plan, tier)) {
      const { root } = subtree;
      const parent = subtreeName({ z, x: root.x >> (root.z - z), y: root.y >> (root.z - z) });
      const lacksTiles = (): boolean =>
        subtreeTiles(plan, subtree).some((tile) => !existsSync(tilePath(folder, plan.info, tile)));
      if (neededAbove.has(parent) || lacksTiles()) needed.add(subtreeName(root));
      else yield subtree;
    }
    neededAbove = needed;
  }
}
