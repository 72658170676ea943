// Carries out a run on this machine's threads.
import { rmSync } from "node:fs";
import { errorCode, InputError } from "../../core/errors.js";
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
  totalTiles,
} from "./run.js";
import type { RenderThread } from "./threads.js";
import { createWorkStealer } from "./work-stealing.js";

export interface RunControls {
  /** Counts tiles, those of an earlier attempt included. */
  onProgress?(done: number, total: number): void;
  /** Stops the run, which can then be resumed. */
  signal?: AbortSignal;
}

/** With a second request queued, a render thread does not idle while the main thread handles its reply. */
const REQUESTS_PER_THREAD = 2;
const DISK_FULL_CODES = ["ENOSPC", "EDQUOT", "EFBIG"];

async function renderTiers(
  run: Run,
  threads: RenderThread[],
  { onProgress, signal }: RunControls,
): Promise<Tally> {
  const { plan } = run;
  const total = totalTiles(plan);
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
    const next = createWorkStealer(subtrees.filter(isPending), threads.length);
    async function feed(thread: number): Promise<void> {
      for (let subtree = next(thread); subtree; subtree = next(thread)) {
        const result = await threads[thread].render(run, subtree);
        signal?.throwIfAborted();
        tally = sumTallies([tally, result]);
        isComplete &&= result.isComplete;
        advance(subtree);
        onProgress?.(done, total);
      }
    }
    const feeds = REQUESTS_PER_THREAD * threads.length;
    await Promise.all(Array.from({ length: feeds }, (_, index) => feed(index % threads.length)));
  }
  if (!isComplete)
    throw new MissingPixelsError(`Part of the source is missing, so ${run.output} is unfinished.`);
  return tally;
}

export async function runLocally(run: Run, threads: RenderThread[], controls: RunControls): Promise<Tally> {
  try {
    const tally = await renderTiers(run, threads, controls);
    await threads[0].publish(run);
    return tally;
  } catch (error) {
    await Promise.all(threads.map((thread) => thread.stop()));
    rmSync(runPath(run, "tmp"), { recursive: true, force: true });
    const hasNothingToResume =
      namesIn(runPath(run, "done")).length === 0 && !(error instanceof MissingPixelsError);
    if (hasNothingToResume) rmSync(runFile(run.workFolder), { force: true });
    if (!DISK_FULL_CODES.includes(errorCode(error) ?? "")) throw error;
    throw new InputError(
      `There is no room left for ${run.output}. Free some space, and run the same command with --resume.`,
      { cause: error },
    );
  }
}
