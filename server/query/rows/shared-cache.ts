// Remembers results, and lets the requests that want the same one at the same time share the work.
import { setMaxListeners } from "node:events";
import { LRUCache } from "lru-cache";

const ENTRY_OVERHEAD_BYTES = 400;

export interface Job<Result> {
  key: string;
  /** The signal aborts once everyone who asked has gone. */
  run(signal: AbortSignal): Promise<Result>;
  /** The memory that a result holds, where that is more than a few numbers. */
  bytes?(result: Result): number;
}

interface Running {
  result: Promise<unknown>;
  controller: AbortController;
  askers: number;
}

export class SharedCache {
  private readonly finished: LRUCache<string, { result: unknown }>;
  private readonly running = new Map<string, Running>();

  constructor(maxBytes: number) {
    this.finished = new LRUCache({ maxSize: maxBytes });
  }

  /** Rejects with the signal's reason when it aborts. A failure is not remembered. */
  async get<Result>(signal: AbortSignal, job: Job<Result>): Promise<Result> {
    signal.throwIfAborted();
    const known = this.finished.get(job.key);
    if (known) return known.result as Result;

    const running = this.running.get(job.key) ?? this.start(job);
    running.askers++;
    // One request may wait for any number of jobs, which Node would take for a leak.
    setMaxListeners(0, signal);
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        reject(signal.reason);
        if (--running.askers > 0) return;
        this.forget(job.key, running);
        running.controller.abort(signal.reason);
      };
      signal.addEventListener("abort", leave);
      (running.result as Promise<Result>)
        .finally(() => signal.removeEventListener("abort", leave))
        .then(resolve, reject);
    });
  }

  private start<Result>(job: Job<Result>): Running {
    const controller = new AbortController();
    const result = job
      .run(controller.signal)
      .then((value) => {
        const size = ENTRY_OVERHEAD_BYTES + job.key.length + (job.bytes?.(value) ?? 0);
        this.finished.set(job.key, { result: value }, { size });
        return value;
      })
      .finally(() => this.forget(job.key, running));
    const running: Running = { result, controller, askers: 0 };
    this.running.set(job.key, running);
    return running;
  }

  private forget(key: string, running: Running): void {
    if (this.running.get(key) === running) this.running.delete(key);
  }
}
