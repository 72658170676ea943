// Carries out a run on this machine's threads.
import { rmSync } from "node:fs";
import { errorCode, errorMessage, InputError } from "../../core/errors.js";
import { countTiles } from "../grid/coverage.js";
import { MissingPixelsError } from "../sources/captured/missing.js";
import { namesIn } from "../stores/folder/layout.js";
import {
  pendingTest,
  type Run,
  runFile,
  runPath,
  type Subtree,
  subtreesOf,
  subtreeTiles,
  sumTallies,
  type Tally,
} from "./run.js";
import { shareOut } from "./shares.js";
import type { RenderThread } from "./threads.js";

export interface Watch {
  /** Counts tiles, those of an earlier attempt included. */
  onProgress?(done: number, total: number): void;
  /** Stops the run, which can then be resumed. */
  signal?: AbortSignal;
}

/** With a second order waiting, a thread never idles while this one wakes up. */
const ORDERS_PER_THREAD = 2;

async function renderTiers(run: Run, threads: RenderThread[], { onProgress, signal }: Watch): Promise<Tally> {
  const { plan } = run;
  const total = countTiles(plan.coverage, plan.info.minZoom, plan.info.maxZoom);
  const isPending = pendingTest(run);
  let tally = sumTallies([]);
  let done = 0;
  let isComplete = true;
  const advance = (subtree: Subtree): void => {
    done += subtreeTiles(plan, subtree).length;
  };

  for (const tier of plan.tiers.keys()) {
    const subtrees = subtreesOf(plan, tier);
    for (const subtree of subtrees) if (!isPending(subtree)) advance(subtree);
    onProgress?.(done, total);
    const take = shareOut(subtrees.filter(isPending), threads.length);
    async function feed(taker: number): Promise<void> {
      for (let subtree = take(taker); subtree; subtree = take(taker)) {
        const result = await threads[taker].render(run, subtree);
        signal?.throwIfAborted();
        tally = sumTallies([tally, result]);
        isComplete &&= result.isComplete;
        advance(subtree);
        onProgress?.(done, total);
      }
    }
    await Promise.all(
      Array.from({ length: ORDERS_PER_THREAD * threads.length }, (_, order) => feed(order % threads.length)),
    );
  }
  if (!isComplete)
    throw new MissingPixelsError(`Part of the source is missing, so ${run.output} is unfinished.`);
  return tally;
}

export async function runLocally(run: Run, threads: RenderThread[], watch: Watch): Promise<Tally> {
  try {
    const tally = await renderTiers(run, threads, watch);
    await threads[0].publish(run);
    return tally;
  } catch (error) {
    await Promise.all(threads.map((thread) => thread.stop()));
    rmSync(runPath(run, "tmp"), { recursive: true, force: true });
    const hasNothingToResume =
      namesIn(runPath(run, "done")).length === 0 && !(error instanceof MissingPixelsError);
    if (hasNothingToResume) rmSync(runFile(run.workFolder), { force: true });
    const isFull =
      ["ENOSPC", "EDQUOT", "EFBIG"].includes(errorCode(error) ?? "") ||
      /disk is full/.test(errorMessage(error));
    if (!isFull) throw error;
    throw new InputError(
      `There is no room left for ${run.output}. Free some space, and run the same command with --resume.`,
      { cause: error },
    );
  }
}
