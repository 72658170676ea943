// Maps are drawn in child processes. Threads would share Node's four I/O threads with the reading of tiles,
// and could not be given a lower priority than it.
import { type ChildProcess, fork } from "node:child_process";
import cluster from "node:cluster";
import { availableParallelism } from "node:os";
import { builtPath } from "../../core/io/built-path.js";
import { BoundedQueue } from "../http/bounded-queue.js";
import { busyProblem } from "../http/failures.js";
import type { HttpProblem } from "../http/problem.js";
import type { RenderJob, RenderReply } from "./job.js";

export const MAX_WAITING_MAPS = 128;
const TIME_LIMIT_SECONDS = 60;
/** An idle renderer is stopped after this long, to free its memory. */
const IDLE_MS = 120_000;

interface Renderer {
  process: ChildProcess;
  idleTimer?: NodeJS.Timeout;
}

export function tileSetChangedProblem(): HttpProblem {
  return busyProblem("A tile set is being replaced. Try again in a moment.");
}

function sendJob(child: ChildProcess, job: RenderJob, limitSeconds: number): Promise<RenderReply> {
  return new Promise((resolve, reject) => {
    const finish = (): void => {
      clearTimeout(timer);
      child.off("message", onReply).off("exit", onExit).off("error", onExit);
    };
    const fail = (detail: string): void => {
      finish();
      child.kill("SIGKILL");
      reject(busyProblem(detail));
    };
    const onReply = (reply: RenderReply): void => {
      finish();
      resolve(reply);
    };
    const onExit = (): void => fail("The process that drew this map stopped. Try again.");
    const tooSlow = `The map took more than ${limitSeconds} s to draw. Ask for fewer layers or pixels.`;
    const timer = setTimeout(fail, limitSeconds * 1000, tooSlow);
    child.on("message", onReply).on("exit", onExit).on("error", onExit).send(job);
  });
}

export class Renderers {
  private readonly queue = new BoundedQueue(
    Math.min(availableParallelism(), cluster.isWorker ? 2 : 4),
    MAX_WAITING_MAPS,
  );
  private readonly all = new Set<Renderer>();
  private idle: Renderer[] = [];

  constructor(private readonly timeLimitSeconds = TIME_LIMIT_SECONDS) {}

  render(job: RenderJob, signal: AbortSignal): Promise<Uint8Array> {
    return this.queue.run(async () => {
      // The one that worked last has the most useful tiles in memory.
      const renderer = this.idle.pop() ?? this.start();
      clearTimeout(renderer.idleTimer);
      const reply = await sendJob(renderer.process, job, this.timeLimitSeconds);
      renderer.idleTimer = setTimeout(() => this.stop(renderer), IDLE_MS).unref();
      this.idle.push(renderer);
      if ("bytes" in reply) return reply.bytes;
      throw reply.tileSetChanged ? tileSetChangedProblem() : new Error(reply.failure);
    }, signal);
  }

  async close(): Promise<void> {
    const exits = [...this.all].map(({ process }) => new Promise((resolve) => process.once("exit", resolve)));
    for (const renderer of this.all) this.stop(renderer);
    await Promise.all(exits);
  }

  private start(): Renderer {
    const child = fork(builtPath("server/render/process.js"), {
      execArgv: [],
      serialization: "advanced",
      stdio: ["ignore", "ignore", "inherit", "ipc"],
      // Without this, glibc keeps the freed image buffers of each of sharp's threads.
      env: { MALLOC_ARENA_MAX: "2", ...process.env },
    });
    const renderer = { process: child };
    child.on("exit", () => this.stop(renderer)).on("error", () => this.stop(renderer));
    this.all.add(renderer);
    return renderer;
  }

  private stop(renderer: Renderer): void {
    clearTimeout(renderer.idleTimer);
    this.all.delete(renderer);
    this.idle = this.idle.filter((other) => other !== renderer);
    renderer.process.kill("SIGKILL");
  }
}
