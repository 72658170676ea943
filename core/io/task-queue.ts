/** Runs a few tasks at once. The others wait their turn, in the order that they came. */
export class TaskQueue {
  private readonly waiting = new Set<() => void>();
  private running = 0;

  constructor(
    private readonly maxRunning: number,
    /** `refusal` makes the error for a task that finds no room to wait. */
    private readonly limit?: { maxWaiting: number; refusal(): Error },
  ) {}

  /** A task whose signal aborts while it waits never runs. */
  async run<Result>(task: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    signal?.throwIfAborted();
    if (this.running < this.maxRunning) this.running++;
    else await this.waitForTurn(signal);
    try {
      return await task();
    } finally {
      const [startNext] = this.waiting;
      if (startNext) startNext();
      else this.running--;
    }
  }

  private waitForTurn(signal: AbortSignal | undefined): Promise<void> {
    if (this.limit && this.waiting.size >= this.limit.maxWaiting) throw this.limit.refusal();
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.waiting.delete(start);
        reject(signal?.reason);
      };
      const start = (): void => {
        this.waiting.delete(start);
        signal?.removeEventListener("abort", leave);
        resolve();
      };
      this.waiting.add(start);
      signal?.addEventListener("abort", leave, { once: true });
    });
  }
}
