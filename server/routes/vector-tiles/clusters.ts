// Resolves collisions, so that no two circles overlap. Leaders are far apart, but a group's centroid can drift
// towards its neighbour's. Merging depends on groups up to 84 pixels away and shrinking on 40 more, which with the
// tile's buffer of 20 uses up the 144 pixels in which groups are exact. See docs/clustering.md.
import type { TileAddress } from "../../../core/geo/tile-address.js";
import { TILE_UNITS, UNITS_PER_PIXEL } from "../../query/rows/space.js";
import { type Group, groupCells, type TileWindow } from "./leader-clustering.js";

const POINT_RADIUS = 6;
const MAX_RADIUS = 20;
/** Clusters merge if they would overlap even at this radius. */
const MERGE_RADIUS = 14;
/** Allows for centres being rounded to tile units. */
const GAP_PIXELS = 0.25;

export interface Cluster extends Pick<Group, "count" | "cells"> {
  /** In tile units. A cluster in the buffer lies outside the extent. */
  x: number;
  y: number;
  radius: number;
}

function fullRadius({ count }: Group): number {
  return count === 1 ? POINT_RADIUS : Math.min(MAX_RADIUS, 10.5 + 2 * Math.log10(count));
}

function collisionRadius({ count }: Group): number {
  return count === 1 ? POINT_RADIUS : MERGE_RADIUS;
}

function outweighs(a: Group, b: Group): boolean {
  return (a.count - b.count || a.tieBreak - b.tieBreak || a.x - b.x || a.y - b.y) > 0;
}

/** Visits each pair that is nearer than `maxDistance` pixels, once in each order, by a sweep from north to south. */
function forEachNearPair(
  groups: readonly Group[],
  maxDistance: number,
  visit: (group: Group, other: Group, distance: number) => void,
): void {
  const sorted = groups.toSorted((a, b) => a.y - b.y);
  for (let first = 0; first < sorted.length; first++) {
    const upper = sorted[first];
    for (let second = first + 1; second < sorted.length; second++) {
      const lower = sorted[second];
      if (lower.y - upper.y >= maxDistance) break;
      if (Math.abs(lower.x - upper.x) >= maxDistance) continue;
      const distance = Math.sqrt((lower.x - upper.x) ** 2 + (lower.y - upper.y) ** 2);
      if (distance >= maxDistance) continue;
      visit(upper, lower, distance);
      visit(lower, upper, distance);
    }
  }
}

/** A group merges into the heaviest that it collides with, unless that one collides with a still heavier one. */
function mergeColliding(groups: Group[]): Group[] {
  const heaviestNear = new Map<Group, Group>();
  forEachNearPair(groups, 2 * MERGE_RADIUS, (group, other, distance) => {
    if (distance >= collisionRadius(group) + collisionRadius(other)) return;
    if (outweighs(other, heaviestNear.get(group) ?? group)) heaviestNear.set(group, other);
  });
  return groups.filter((group) => {
    const target = heaviestNear.get(group);
    if (!target || heaviestNear.has(target)) return true;
    target.count += group.count;
    target.x += ((group.x - target.x) * group.count) / target.count;
    target.y += ((group.y - target.y) * group.count) / target.count;
    target.cells.push(...group.cells);
    return false;
  });
}

/** The radii of the groups that have to shrink to clear a neighbour. */
function shrunkRadii(groups: readonly Group[]): Map<Group, number> {
  const radii = new Map<Group, number>();
  forEachNearPair(groups, 2 * MAX_RADIUS, (group, other, distance) => {
    const [own, others] = [fullRadius(group), fullRadius(other)];
    const available = other.count === 1 ? distance - POINT_RADIUS : (distance * own) / (own + others);
    if (available < (radii.get(group) ?? own)) radii.set(group, available);
  });
  return radii;
}

/** The clusters and single points of a tile and its buffer, from the cells of the 3 × 3 tiles around it. */
export function clusterTile(tile: TileAddress, window: TileWindow): Cluster[] {
  const groups = mergeColliding(groupCells(tile, window));
  const radii = shrunkRadii(groups);
  const buffer = MAX_RADIUS * UNITS_PER_PIXEL;
  const lastUnit = TILE_UNITS * 2 ** tile.z - 1;
  const clusters: Cluster[] = [];
  for (const group of groups) {
    const x = Math.min(lastUnit, Math.floor(group.x * UNITS_PER_PIXEL)) - tile.x * TILE_UNITS;
    const y = Math.min(lastUnit, Math.floor(group.y * UNITS_PER_PIXEL)) - tile.y * TILE_UNITS;
    if (Math.min(x, y) < -buffer || Math.max(x, y) >= TILE_UNITS + buffer) continue;
    const radius = Math.max(1, Math.floor((radii.get(group) ?? fullRadius(group)) - GAP_PIXELS));
    clusters.push({ count: group.count, x, y, radius, cells: group.cells });
  }
  return clusters;
}
