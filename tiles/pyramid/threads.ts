import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { InputError } from "../../core/errors.js";
import { builtPath } from "../../core/io/built-path.js";
import type { RenderRequest, RenderResponse } from "./render-thread.js";
import type { SubtreeResult } from "./renderer.js";
import type { RunHandle, Subtree } from "./run.js";

/** Most of a thread's garbage is encoded tiles. A small young generation frees them often, which keeps memory flat. */
const YOUNG_GENERATION_MB = 4;

/** Renders subtrees in the order in which they are asked for. */
export class RenderThread {
  private readonly worker = new Worker(builtPath("threads/render-thread.js"), {
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
  });
  private readonly waiting: { resolve(result?: SubtreeResult): void; reject(error: unknown): void }[] = [];
  private failure?: unknown;

  constructor() {
    this.worker.on("message", (response: RenderResponse) => {
      const caller = this.waiting.shift();
      if (!("failure" in response)) return caller?.resolve(response.result);
      const { message, stack, code, isInput } = response.failure;
      caller?.reject(Object.assign(isInput ? new InputError(message) : new Error(message), { stack, code }));
    });
    this.worker.on("error", (error) => this.fail(error));
    this.worker.on("exit", () => this.fail(new Error("A tiling thread has stopped.")));
  }

  get isAlive(): boolean {
    return this.failure === undefined;
  }

  render(run: RunHandle, subtree: Subtree): Promise<SubtreeResult> {
    return this.request(run, subtree) as Promise<SubtreeResult>;
  }

  async publish(run: RunHandle): Promise<void> {
    await this.request(run, "publish");
  }

  async stop(): Promise<void> {
    await this.worker.terminate();
  }

  private request(
    { workFolder, id }: RunHandle,
    task: RenderRequest["task"],
  ): Promise<SubtreeResult | undefined> {
    if (!this.isAlive) return Promise.reject(this.failure);
    this.worker.postMessage({ run: { workFolder, id }, task } satisfies RenderRequest);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  private fail(cause: unknown): void {
    this.failure ??= cause;
    for (const caller of this.waiting.splice(0)) caller.reject(this.failure);
  }
}

/** Starts the threads before `work` needs them, so that they load while it plans. */
export async function withThreads<Result>(
  count: number | undefined,
  work: (threads: RenderThread[]) => Promise<Result>,
): Promise<Result> {
  const threads = Array.from({ length: count ?? availableParallelism() }, () => new RenderThread());
  try {
    return await work(threads);
  } finally {
    await Promise.all(threads.map((thread) => thread.stop()));
  }
}
