// Settles groups into clusters that do not overlap. Seeds stand well apart, but a group's centre can drift
// towards its neighbour's. Merging looks 84 pixels far and sizing 40, which with the buffer of 20 uses up the
// 144 pixels around a tile in which groups are exact.
import type { TileCells } from "../../query/rows/cells.js";
import { TILE_PIXELS, TILE_UNITS, type TileAddress, UNITS_PER_PIXEL } from "../../query/rows/space.js";
import { type Group, groupCells } from "./seeds.js";

const POINT_RADIUS = 6;
const MAX_RADIUS = 20;
/** Clusters merge rather than shrink below this. */
const ROOMY_RADIUS = 14;
/** Allows for centres being rounded to tile units. */
const GAP_PIXELS = 0.25;

export interface Cluster {
  count: number;
  /** In tile units, and outside the extent for one in the buffer. */
  x: number;
  y: number;
  radius: number;
  /** As in a group. */
  cells: number[];
}

function fullRadius({ count }: Group): number {
  return count === 1 ? POINT_RADIUS : Math.min(MAX_RADIUS, 10.5 + 2 * Math.log10(count));
}

function leastRadius({ count }: Group): number {
  return count === 1 ? POINT_RADIUS : ROOMY_RADIUS;
}

function outweighs(a: Group, b: Group): boolean {
  return (a.count - b.count || a.tieBreak - b.tieBreak || a.x - b.x || a.y - b.y) > 0;
}

/** Visits each pair that is nearer than `reach` pixels, once in each order. */
function forEachNearPair(
  groups: readonly Group[],
  reach: number,
  visit: (group: Group, other: Group, distance: number) => void,
): void {
  const downward = groups.toSorted((a, b) => a.y - b.y);
  for (let first = 0; first < downward.length; first++) {
    const upper = downward[first];
    for (let second = first + 1; second < downward.length; second++) {
      const lower = downward[second];
      if (lower.y - upper.y >= reach) break;
      if (Math.abs(lower.x - upper.x) >= reach) continue;
      const distance = Math.sqrt((lower.x - upper.x) ** 2 + (lower.y - upper.y) ** 2);
      if (distance >= reach) continue;
      visit(upper, lower, distance);
      visit(lower, upper, distance);
    }
  }
}

/** A group joins the heaviest one that crowds it, unless that one is crowded by a heavier one in turn. */
function mergeCrowded(groups: Group[]): Group[] {
  const heaviestNear = new Map<Group, Group>();
  forEachNearPair(groups, 2 * ROOMY_RADIUS, (group, other, distance) => {
    if (distance >= leastRadius(group) + leastRadius(other)) return;
    if (outweighs(other, heaviestNear.get(group) ?? group)) heaviestNear.set(group, other);
  });
  return groups.filter((group) => {
    const host = heaviestNear.get(group);
    if (!host || heaviestNear.has(host)) return true;
    host.count += group.count;
    host.x += ((group.x - host.x) * group.count) / host.count;
    host.y += ((group.y - host.y) * group.count) / host.count;
    host.cells.push(...group.cells);
    return false;
  });
}

/** The radii of those groups that must be drawn smaller than their count asks. */
function squeezedRadii(groups: readonly Group[]): Map<Group, number> {
  const radii = new Map<Group, number>();
  forEachNearPair(groups, 2 * MAX_RADIUS, (group, other, distance) => {
    const [own, others] = [fullRadius(group), fullRadius(other)];
    const room = other.count === 1 ? distance - POINT_RADIUS : (distance * own) / (own + others);
    if (room < (radii.get(group) ?? own)) radii.set(group, room);
  });
  return radii;
}

/** The clusters and single points of a tile and its buffer, from the cells of the 3 × 3 tiles around it. */
export function clusterTile(tile: TileAddress, window: readonly (TileCells | undefined)[]): Cluster[] {
  const groups = mergeCrowded(groupCells(tile, window));
  const radii = squeezedRadii(groups);
  const buffer = MAX_RADIUS * UNITS_PER_PIXEL;
  const lastUnit = TILE_PIXELS * 2 ** tile.z * UNITS_PER_PIXEL - 1;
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
