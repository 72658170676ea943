// Carries out `tile`.
import { existsSync } from "node:fs";
import { runLocally } from "../../tiles/pyramid/local.js";
import { checkOptions, type PyramidPlan } from "../../tiles/pyramid/plan.js";
import { preparePyramid } from "../../tiles/pyramid/prepare.js";
import type { Run, Tally } from "../../tiles/pyramid/run.js";
import { checkOutput, hasAllZooms, withRun, workFolderFor } from "../../tiles/pyramid/start.js";
import type { RenderThread } from "../../tiles/pyramid/threads.js";
import { MissingPixelsError } from "../../tiles/sources/captured/missing.js";
import { clearProgress, type OnProgress, warn, withProgress } from "./progress.js";
import { fetchService, type Input, isServiceInput, resolveFiles, splitArguments } from "./tile-input.js";
import { flagWarnings, type TileFlags, toPyramidOptions } from "./tile-options.js";
import { describeEstimate, describePlan, describeResult } from "./tile-report.js";

async function throughQueue(
  plan: PyramidPlan,
  output: string,
  flags: TileFlags,
  onProgress?: OnProgress,
): Promise<Tally | undefined> {
  const { openQueue } = await import("../../server/jobs/queue/queue.js");
  const { submitRun, watchRun } = await import("../../server/jobs/queue/submit.js");
  const queue = await openQueue(flags.database);
  try {
    const submit = (run: Run): Promise<Run> => submitRun(queue, run).then(() => run);
    const run = await withRun(output, plan, flags.resume ? "resume" : "attach", submit);
    if (!run) return undefined;
    if (!flags.quiet) {
      console.error(
        "Queued for `mapsift worker` processes. They go on if you interrupt this, and the same command reattaches.",
      );
    }
    return await watchRun(queue, run, onProgress);
  } finally {
    await queue.close();
  }
}

async function write(
  input: Input,
  plan: PyramidPlan,
  output: string,
  flags: TileFlags,
  threads: RenderThread[],
): Promise<Tally | undefined> {
  function onInterrupt(): void {
    clearProgress();
    console.error(
      `Interrupted. Repeat the command ${flags.queue ? "to reattach" : "with --resume to go on"}.`,
    );
    process.kill(process.pid, "SIGINT");
  }
  process.once("SIGINT", onInterrupt);
  try {
    if (flags.queue && input.failure) throw input.failure;
    return await withProgress("tiles", flags.quiet, (onProgress) =>
      flags.queue
        ? throughQueue(plan, output, flags, onProgress)
        : withRun(output, plan, flags.resume ? "resume" : "replace", (run) =>
            runLocally(run, threads, { onProgress }),
          ),
    );
  } catch (error) {
    throw error instanceof MissingPixelsError ? (input.failure ?? error) : error;
  } finally {
    process.off("SIGINT", onInterrupt);
  }
}

export async function runTile(paths: string[], flags: TileFlags, threads: RenderThread[]): Promise<void> {
  const { inputs, output } = splitArguments(paths, flags);
  const options = toPyramidOptions(flags);
  const complete = `${output} is already complete.`;
  const say = (result: string): void => {
    if (!flags.quiet) console.log(result);
  };
  checkOptions(output, options);
  if (flags.queue) (await import("../../server/jobs/queue/queue.js")).requireServer(flags.database);
  if (!flags.quiet) flagWarnings(flags).forEach(warn);

  const isService = await isServiceInput(inputs, flags);
  if (isService) {
    checkOutput(output);
    // This spares the server a download that would add nothing.
    if (flags.resume && (await hasAllZooms(output, options))) return say(complete);
    options.title ??= flags.layers?.join(", ");
  }
  const input = await (isService
    ? fetchService(inputs[0], output, flags, options)
    : resolveFiles(inputs, flags));
  const resume = flags.resume || (flags.queue && existsSync(workFolderFor(output)));
  const { dryRun } = flags;
  const { plan, estimate } = await preparePyramid(input.spec, output, options, { resume, dryRun });
  if (estimate) {
    say(describePlan(plan));
    console.log(describeEstimate(plan, estimate, output));
    return;
  }

  if (flags.verbose) console.error(describePlan(plan));
  const written = await write(input, plan, output, flags, threads);
  await input.finish?.();
  say(written ? describeResult(plan, written, output) : complete);
}
