// What the tiling suites share: running a tiler into a fresh folder, and checking two results against each other.
import { mkdtempSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { MAPSIFT, type Measured, runProgram } from "./programs.js";
import type { Bench } from "./suite.js";

/** Ours and every peer get this many cores. */
export const CORES = "2";
const SAMPLED_TILES = 24;
/** In levels of 255. Two JPEG encoders differ by about half of this. */
const MAX_MEAN_DIFFERENCE = 3;

export interface Tiled extends Measured {
  folder: string;
  /** Relative paths, such as 12/2219/2608.png. */
  tiles: string[];
  megabytes: number;
}

/** `command` gives the program and its arguments for an output folder. */
export async function runTiler(bench: Bench, command: (folder: string) => string[]): Promise<Tiled> {
  const folder = join(mkdtempSync(join(bench.scratchDir, "run-")), "tiles");
  // The tiles of the run before would otherwise be written to disk during this one, on its cores.
  await runProgram(["sync"]);
  const measured = await runProgram(command(folder));
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  const tiles = names.filter((name) => /\d\.(png|jpg)$/.test(name)).sort();
  const bytes = tiles.reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);
  return { ...measured, folder, tiles, megabytes: bytes / 1e6 };
}

export function runMapsift(bench: Bench, input: string, flags: string[]): Promise<Tiled> {
  const usual = ["-q", "-r", "bilinear", "--processes", CORES];
  return runTiler(bench, (folder) => [...MAPSIFT, "tile", input, folder, ...usual, ...flags]);
}

/** Throws unless both hold much the same tiles, and the deepest ones that the image fills look alike. */
export async function requireEquivalent(ours: Tiled, peer: Tiled): Promise<void> {
  const theirs = new Set(peer.tiles);
  const common = ours.tiles.filter((name) => theirs.has(name));
  if (common.length < 0.95 * Math.max(ours.tiles.length, theirs.size)) {
    throw new Error(
      `Only ${common.length} tiles are common to our ${ours.tiles.length} and the peer's ${theirs.size}.`,
    );
  }
  const zoomOf = (name: string): number => Number.parseInt(name, 10);
  const deepest = common.filter((name) => zoomOf(name) === zoomOf(common[common.length - 1]));
  const differences: number[] = [];
  for (let sample = 0; sample < SAMPLED_TILES; sample++) {
    const name = deepest[Math.floor(((sample * 0.618034) % 1) * deepest.length)];
    const [a, b] = await Promise.all(
      [ours, peer].map(({ folder }) =>
        sharp(join(folder, name)).toColorspace("srgb").ensureAlpha().raw().toBuffer(),
      ),
    );
    differences.push(
      a.reduce((sum, value, index) => sum + Math.abs(value - b[index]), 0) / (0.75 * a.length),
    );
  }
  // Around the image, JPEG tiles are white from one tiler and black from the other.
  const typical = differences.sort((a, b) => a - b)[Math.floor(0.7 * SAMPLED_TILES)];
  if (!(typical <= MAX_MEAN_DIFFERENCE))
    throw new Error(`Our tiles differ from the peer's by ${typical.toFixed(1)} levels.`);
}

export function describeRun({ seconds, megabytes, peakMebibytes }: Tiled): string {
  return `${seconds.toFixed(2)} s, ${megabytes.toFixed(1)} MB, peak ${peakMebibytes.toFixed(0)} MiB`;
}
