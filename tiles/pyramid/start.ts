// Starts a run, or resumes the one that was left unfinished.
import { randomBytes } from "node:crypto";
import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { InputError } from "../../core/errors.js";
import { writeWhole } from "../../core/io/write-whole.js";
import type { ZoomRange } from "../grid/zooms.js";
import { namesIn, zoomsIn } from "../stores/folder/layout.js";
import { checkReplaceable } from "../stores/folder/replace.js";
import { openTileSet } from "../stores/open.js";
import { storeKindOf } from "../stores/stores.js";
import { FORMAT_VERSION, type TileSetInfo } from "../stores/tile-set/tile-set.js";
import { canFill, completeSubtrees } from "./fill.js";
import { takeLock } from "./lock.js";
import type { PyramidPlan } from "./plan.js";
import { donePath, type Run, readRun, runFile, runPath } from "./run.js";

/**
 * What to do with earlier work on the same output. "resume" refuses work that does not match the plan,
 * whereas "attach" replaces it.
 */
export type StartMode = "replace" | "resume" | "attach";

const LOCK = "lock";

/** A link is followed, so that the set that it names is the one replaced. */
function absolute(output: string): string {
  return existsSync(output) ? realpathSync(output) : resolve(output);
}

function canRenameInParent(output: string): boolean {
  try {
    accessSync(dirname(output), constants.W_OK);
    return statSync(output).dev === statSync(dirname(output)).dev;
  } catch {
    return false;
  }
}

/** Beside the output, or inside one that is a mount point or has a read-only parent. */
export function workFolderFor(output: string): string {
  const path = absolute(output);
  const isUnmovable = statSync(path, { throwIfNoEntry: false })?.isDirectory() && !canRenameInParent(path);
  return isUnmovable ? join(path, ".mapsift.partial") : join(dirname(path), `.${basename(path)}.partial`);
}

export async function publishedInfo(output: string): Promise<TileSetInfo | undefined> {
  const exists = storeKindOf(output) === "folder" ? zoomsIn(output).length > 0 : existsSync(output);
  if (!exists) return undefined;
  const set = await openTileSet(output);
  await set.close();
  return set;
}

/** Whether mapsift has published these zooms at `output`, and no run is under way there. */
export async function hasAllZooms(
  output: string,
  { minZoom, maxZoom }: Partial<ZoomRange>,
): Promise<boolean> {
  const info = existsSync(workFolderFor(output)) ? undefined : await publishedInfo(output);
  if (!info?.recipe) return false;
  return info.minZoom <= (minZoom ?? info.minZoom) && info.maxZoom >= (maxZoom ?? info.maxZoom);
}

/** Refuses an output that could not be written without destroying something else. */
export function checkOutput(output: string): void {
  const stats = statSync(output, { throwIfNoEntry: false });
  if (!stats) return;
  const wantsFolder = storeKindOf(output) === "folder";
  if (wantsFolder && stats.isDirectory()) checkReplaceable(output);
  else if (wantsFolder || stats.isDirectory()) {
    const hint = wantsFolder
      ? "a file, and tiles go in a folder. For several inputs, name the output with -o"
      : "a folder";
    throw new InputError(`${output} is ${hint}.`);
  }
}

function saveRun(run: Run): Run {
  mkdirSync(runPath(run, "tmp"), { recursive: true });
  writeWhole(runFile(run.workFolder), JSON.stringify(run), runPath(run, "tmp"));
  return run;
}

function createRun(workFolder: string, output: string, plan: PyramidPlan, filled?: TileSetInfo): Run {
  rmSync(runFile(workFolder), { force: true });
  for (const name of namesIn(workFolder)) {
    if (name !== LOCK) rmSync(join(workFolder, name), { recursive: true, force: true, maxRetries: 5 });
  }
  const id = randomBytes(10).toString("hex");
  const fills = filled && { minZoom: filled.minZoom, maxZoom: filled.maxZoom, bounds: filled.bounds };
  const run: Run = { formatVersion: FORMAT_VERSION, id, workFolder, output, plan, fills };
  for (const part of ["done", "tiles"] as const) mkdirSync(runPath(run, part), { recursive: true });
  if (filled) {
    for (const { root } of completeSubtrees(plan, output)) writeFileSync(donePath(run, root), "");
  }
  return saveRun(run);
}

function makesSameTiles(a: TileSetInfo, b: TileSetInfo): boolean {
  return a.recipe === b.recipe && a.minZoom === b.minZoom && a.maxZoom === b.maxZoom;
}

function mismatch(what: string): InputError {
  return new InputError(
    `${what} has other inputs or settings, so --resume would mix two tile sets. ` +
      "Repeat the first command exactly, or leave out --resume to start again.",
  );
}

async function chooseRun(
  workFolder: string,
  output: string,
  plan: PyramidPlan,
  mode: StartMode,
): Promise<Run | undefined> {
  if (mode === "replace") return createRun(workFolder, output, plan);
  const earlier = readRun(workFolder);
  if (earlier) {
    const { info, tiers } = earlier.plan;
    const isSame = makesSameTiles(info, plan.info) && earlier.output === output;
    if (!isSame && mode === "resume") throw mismatch(`The unfinished run for ${output}`);
    if (!isSame) return createRun(workFolder, output, plan);
    // The title and the like may differ, as they are written last.
    return saveRun({ ...earlier, plan: { ...plan, tiers } });
  }

  const published = await publishedInfo(output);
  if (!published) return createRun(workFolder, output, plan);
  const isSame = makesSameTiles(published, plan.info);
  // Where blank tiles are left out, a missing tile is no sign of unfinished work.
  if (isSame && (plan.skipBlank || (mode === "attach" && published.title === plan.info.title)))
    return undefined;
  if (mode === "attach" || plan.store !== "folder") return createRun(workFolder, output, plan);
  if (!canFill(published, plan.info)) throw mismatch(output);
  return createRun(workFolder, output, plan, published);
}

/** Does `work` on the run while it holds the output's lock. Gives undefined when the output is complete. */
export async function withRun<Result>(
  output: string,
  plan: PyramidPlan,
  mode: StartMode,
  work: (run: Run) => Promise<Result>,
): Promise<Result | undefined> {
  checkOutput(output);
  mkdirSync(dirname(resolve(output)), { recursive: true });
  const workFolder = workFolderFor(output);
  mkdirSync(workFolder, { recursive: true });
  const release = takeLock(join(workFolder, LOCK), output);
  try {
    const run = await chooseRun(workFolder, absolute(output), plan, mode);
    return run && (await work(run));
  } finally {
    release();
    if (!existsSync(runFile(workFolder))) rmSync(workFolder, { recursive: true, force: true });
  }
}
