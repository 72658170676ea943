import { busyProblem } from "../../http/failures.js";

/** Runs a few tasks at once and lets a few more wait their turn. The rest are turned away with a 503. */
export class BoundedQueue {
  readonly #waiting = new Set<() => void>();
  #running = 0;

  constructor(
    private readonly mostRunning: number,
    private readonly mostWaiting: number,
  ) {}

  /** A task whose signal aborts while it waits never runs. */
  async run<Result>(signal: AbortSignal | undefined, task: () => Promise<Result>): Promise<Result> {
    signal?.throwIfAborted();
    if (this.#running < this.mostRunning) this.#running++;
    else await this.#waitForTurn(signal);
    try {
      return await task();
    } finally {
      const [startNext] = this.#waiting;
      if (startNext) startNext();
      else this.#running--;
    }
  }

  #waitForTurn(signal: AbortSignal | undefined): Promise<void> {
    if (this.#waiting.size >= this.mostWaiting) {
      throw busyProblem("Too many requests are waiting. Try again in a moment.");
    }
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.#waiting.delete(start);
        reject(signal?.reason);
      };
      const start = (): void => {
        this.#waiting.delete(start);
        signal?.removeEventListener("abort", leave);
        resolve();
      };
      this.#waiting.add(start);
      signal?.addEventListener("abort", leave, { once: true });
    });
  }
}
