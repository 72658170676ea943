// A run under way, as it lies on disk, hidden beside its output:
//
//   .NAME.partial/run.json        the Run
//   .NAME.partial/ID/done/Z-X-Y   a finished subtree: its root tile, downsampled, as raw RGBA
//   .NAME.partial/ID/tiles/       the folder to be published, or one pack of tiles for each subtree
//   .NAME.partial/ID/tmp/         files being written

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { errorCode, InputError, requireKnownFormat } from "../../core/errors.js";
import type { TileAddress } from "../../core/geo/tile-address.js";
import { countTiles, coveredTiles } from "../grid/coverage.js";
import { namesIn } from "../stores/folder/layout.js";
import { FORMAT_VERSION, type TileSetInfo } from "../stores/tile-set/tile-set.js";
import type { PyramidPlan } from "./plan.js";
import { tilesUnder } from "./tiers.js";

/** Enough to find a run. A thread or machine that still works on a replaced run cannot touch the new one. */
export interface RunHandle {
  workFolder: string;
  id: string;
}

export interface Run extends RunHandle {
  formatVersion: number;
  /** Absolute. */
  output: string;
  plan: PyramidPlan;
  /** The extent of the published folder, when the run only adds its missing tiles. */
  fills?: Pick<TileSetInfo, "minZoom" | "maxZoom" | "bounds">;
}

export interface Subtree {
  /** An index into the plan's tiers. */
  tier: number;
  root: TileAddress;
}

/** What was written. */
export interface Tally {
  tiles: number;
  /** Those of the tiles that are wholly transparent. */
  blanks: number;
  bytes: number;
}

export function sumTallies(tallies: readonly Tally[]): Tally {
  const sum = (key: keyof Tally): number => tallies.reduce((total, tally) => total + tally[key], 0);
  return { tiles: sum("tiles"), blanks: sum("blanks"), bytes: sum("bytes") };
}

export function runFile(workFolder: string): string {
  return join(workFolder, "run.json");
}

export function runPath({ workFolder, id }: RunHandle, part: "done" | "tiles" | "tmp" | "old"): string {
  return join(workFolder, id, part);
}

export function tilesFolder(run: Run): string {
  return run.fills ? run.output : runPath(run, "tiles");
}

export function subtreeName({ z, x, y }: TileAddress): string {
  return `${z}-${x}-${y}`;
}

export function donePath(run: RunHandle, root: TileAddress): string {
  return join(runPath(run, "done"), subtreeName(root));
}

export function packPath(run: RunHandle, root: TileAddress): string {
  return join(runPath(run, "tiles"), subtreeName(root));
}

export function readRun(workFolder: string): Run | undefined {
  try {
    const run: Run = JSON.parse(readFileSync(runFile(workFolder), "utf8"));
    requireKnownFormat(workFolder, run.formatVersion, FORMAT_VERSION);
    return run;
  } catch (error) {
    if (errorCode(error) === "ENOENT" || error instanceof SyntaxError) return undefined;
    throw error;
  }
}

export function requireRun({ workFolder, id }: RunHandle): Run {
  const run = readRun(workFolder);
  if (run?.id === id) return run;
  throw new InputError(
    `The run in ${workFolder} was removed or replaced, or this machine does not share that folder at the same path.`,
  );
}

/** In sweep order, so that neighbours in the list read the same source blocks. */
export function subtreesOf({ coverage, tiers }: PyramidPlan, tier: number): Subtree[] {
  const { rootZoom, sweepHeight } = tiers[tier];
  const sweep = ({ y }: TileAddress): number => Math.floor(y / sweepHeight);
  const roots = [...coveredTiles(coverage, rootZoom)].sort((a, b) => sweep(a) - sweep(b) || a.x - b.x);
  return roots.map((root) => ({ tier, root }));
}

export function totalTiles({ coverage, info }: PyramidPlan): number {
  return countTiles(coverage, info.minZoom, info.maxZoom);
}

export function subtreeTiles({ coverage, info, tiers }: PyramidPlan, { tier, root }: Subtree): TileAddress[] {
  return [...tilesUnder(coverage, root, info.minZoom, tiers[tier].leafZoom)];
}

/** A test of whether a subtree is still to be made, as of now. */
export function pendingTest(run: RunHandle): (subtree: Subtree) => boolean {
  const done = new Set(namesIn(runPath(run, "done")));
  return ({ root }) => !done.has(subtreeName(root));
}
