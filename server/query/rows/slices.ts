// Keeps computing from holding up the event loop.
import { setImmediate } from "node:timers/promises";

/** Each is a few milliseconds of the simplest loops. A multiple of 32, so that slices share no word of a bitmap. */
const ROWS_PER_SLICE = 2 ** 19;
const MAX_TURN_MS = 8;

let lastTurn: Promise<unknown> = Promise.resolve();

/**
 * Waits for a round of the event loop in which no other job starts, and throws if abandoned meanwhile. Rounds
 * then stay short under any load. That matters, as Node accepts one new connection in each.
 */
export async function takeTurn(signal: AbortSignal): Promise<void> {
  lastTurn = lastTurn.then(() => (signal.aborted ? undefined : setImmediate()));
  await lastTurn;
  signal.throwIfAborted();
}

/** Lets other requests be served if the caller has worked for long enough, and throws once it is abandoned. */
export type Pause = () => Promise<void>;

export function createPause(signal: AbortSignal): Pause {
  let turnStart = performance.now();
  return async () => {
    if (performance.now() - turnStart >= MAX_TURN_MS) {
      await setImmediate();
      turnStart = performance.now();
    }
    signal.throwIfAborted();
  };
}

/** Runs a long loop in parts, from `start` up to but not including `end`. */
export async function inSlices(
  length: number,
  pause: Pause,
  work: (start: number, end: number) => void,
  sliceLength: number = ROWS_PER_SLICE,
): Promise<void> {
  for (let start = 0; start < length; start += sliceLength) {
    work(start, Math.min(length, start + sliceLength));
    await pause();
  }
}
