// A run as jobs. Its stages are the tiers of the pyramid, deepest first, and then its publication.
// Which subtrees are done is recorded in the shared folder, so any job can be done twice without harm.

import { existsSync } from "node:fs";
import type { Knex } from "knex";
import {
  pendingTest,
  type Run,
  type RunHandle,
  runFile,
  subtreesOf,
  type Tally,
} from "../../../tiles/pyramid/run.js";
import { FORMAT_VERSION } from "../../../tiles/stores/tile-set/tile-set.js";
import { builder } from "../../database/sql.js";
import { JOB_TABLE, QUEUE, type Queue } from "./queue.js";

/** A job whose worker has sent no heartbeat for this long goes to another. */
export const JOB_EXPIRY_SECONDS = 10;
const RETRIES = 3;
const RETRY_DELAY_SECONDS = 1;
/** Subtrees are sent in batches: large enough that fetching a job costs little, and enough of them for every worker. */
const USUAL_TILES_PER_JOB = 1024;
const MIN_JOBS = 32;
const MAX_JOBS = 4096;

export interface JobData {
  formatVersion: number;
  run: RunHandle;
  output: string;
  recipe?: string;
  stage: number;
  /** The range of the tier's subtrees, or none for the publication. */
  subtrees?: { start: number; end: number };
}

/** The jobs of one stage that are in one state. */
export interface JobGroup extends Tally {
  stage: number;
  state: "created" | "retry" | "active" | "completed" | "cancelled" | "failed";
  subtrees: number;
  cause: string | null;
}

/** An id is derived from the job, so none is queued twice, and pg-boss hands them out in the tier's order. */
function jobId({ id }: RunHandle, stage: number, index: number): string {
  return `${id}${stage.toString(16).padStart(4, "0")}${index.toString(16).padStart(8, "0")}`;
}

function jobsOf(run: RunHandle): Knex.QueryBuilder {
  return builder(JOB_TABLE)
    .where({ name: QUEUE })
    .whereBetween("id", [jobId(run, 0, 0), jobId(run, 0xffff, 0)]);
}

/** The jobs of the first stage that has work left. */
function nextJobs(run: Run): Pick<JobData, "stage" | "subtrees">[] {
  const isPending = pendingTest(run);
  for (const [stage, { rootZoom, leafZoom }] of run.plan.tiers.entries()) {
    const subtrees = subtreesOf(run.plan, stage);
    const usual = Math.min(USUAL_TILES_PER_JOB / 4 ** (leafZoom - rootZoom), subtrees.length / MIN_JOBS);
    const size = Math.ceil(Math.max(usual, subtrees.length / MAX_JOBS));
    const ranges = Array.from({ length: Math.ceil(subtrees.length / size) }, (_, index) => ({
      start: index * size,
      end: Math.min(subtrees.length, (index + 1) * size),
    })).filter(({ start, end }) => subtrees.slice(start, end).some(isPending));
    if (ranges.length > 0) return ranges.map((range) => ({ stage, subtrees: range }));
  }
  return [{ stage: run.plan.tiers.length }];
}

export async function queueNextStage(queue: Queue, run: Run): Promise<void> {
  const { workFolder, id, output, plan } = run;
  const shared = { formatVersion: FORMAT_VERSION, run: { workFolder, id }, output, recipe: plan.info.recipe };
  const jobs = nextJobs(run);
  // Publishing removes the run's file, and then its record of what is done.
  if (!existsSync(runFile(workFolder))) return;
  await queue.boss.insert(
    jobs.map((job) => ({
      id: jobId(run, job.stage, job.subtrees?.start ?? 0),
      name: QUEUE,
      data: { ...shared, ...job } satisfies JobData,
      // Finishing one run comes before starting on the next.
      priority: job.stage,
      expireInSeconds: JOB_EXPIRY_SECONDS,
      retryLimit: RETRIES,
      retryDelay: RETRY_DELAY_SECONDS,
    })),
  );
}

export async function areAllCompleted(queue: Queue, run: RunHandle): Promise<boolean> {
  return (await queue.query(jobsOf(run).whereNot({ state: "completed" }).first("id"))).length === 0;
}

export function jobGroups(queue: Queue, run: RunHandle): Promise<JobGroup[]> {
  const sum = (value: string): string => `coalesce(sum((${value})::float8), 0)`;
  const totals = builder.raw(`(data->>'stage')::int as stage, min(output->>'cause') as cause,
    ${sum("data#>>'{subtrees,end}'")} - ${sum("data#>>'{subtrees,start}'")} as subtrees,
    ${sum("output->>'tiles'")} as tiles, ${sum("output->>'blanks'")} as blanks, ${sum("output->>'bytes'")} as bytes`);
  return queue.query(jobsOf(run).select("state", totals).groupBy("stage", "state").orderBy("stage"));
}

/** Ends a run after one of its jobs has failed for good. */
export async function cancelWaitingJobs(queue: Queue, run: RunHandle): Promise<void> {
  const waiting = await queue.query<{ id: string }>(
    jobsOf(run).select("id").whereIn("state", ["created", "retry"]),
  );
  const ids = waiting.map(({ id }) => id);
  if (ids.length > 0) await queue.boss.cancel(QUEUE, ids);
}

/** Frees the ids of the jobs that ended an earlier attempt. */
export async function forgetFailures(queue: Queue, run: RunHandle): Promise<void> {
  await queue.query(jobsOf(run).whereIn("state", ["cancelled", "failed"]).delete());
}

/** pg-boss 10 has no heartbeat. It counts a job's time from `started_on`, so that is moved on. */
export async function keepAlive(queue: Queue, ids: string[]): Promise<void> {
  const active = builder(JOB_TABLE).where({ name: QUEUE, state: "active" }).whereIn("id", ids);
  await queue.query(active.update({ started_on: builder.fn.now() }));
}
