/** How long a request waits for the one before it, which keeps a drag from flooding the server. */
const THROTTLE_MS = 120;

type Work<Result> = (signal: AbortSignal) => Promise<Result>;

/**
 * Runs requests of which only the newest matters. Results arrive in the order of the requests, though some are
 * skipped. The oldest request is left running beside the newest, so that a long drag over a slow connection
 * still shows results.
 */
export class Latest<Result> {
  /** Oldest first. */
  private readonly running: AbortController[] = [];
  private waiting?: Work<Result>;
  private timer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly onResult: (result: Result) => void,
    private readonly onError: (error: Error) => void,
  ) {}

  run(work: Work<Result>): void {
    this.waiting = work;
    if (this.running.length === 0) this.startWaiting();
    else this.timer ??= setTimeout(() => this.startWaiting(), THROTTLE_MS);
  }

  cancel(): void {
    this.waiting = undefined;
    for (const controller of this.running.splice(0)) controller.abort();
  }

  private startWaiting(): void {
    clearTimeout(this.timer);
    const work = this.waiting;
    this.timer = this.waiting = undefined;
    if (!work) return;
    for (const superseded of this.running.splice(1)) superseded.abort();
    const controller = new AbortController();
    this.running.push(controller);
    work(controller.signal).then(
      (result) => this.settle(controller, () => this.onResult(result)),
      (error) => this.settle(controller, () => this.isIdle && this.onError(error)),
    );
  }

  private get isIdle(): boolean {
    return this.running.length === 0 && !this.waiting;
  }

  private settle(controller: AbortController, deliver: () => void): void {
    if (controller.signal.aborted) return;
    for (const older of this.running.splice(0, this.running.indexOf(controller) + 1)) older.abort();
    deliver();
    if (this.running.length === 0) this.startWaiting();
  }
}
