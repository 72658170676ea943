// Load shedding: the task queue, with a 503 for what does not fit in it.
import type { RequestHandler } from "express";
import { TaskQueue } from "../../core/io/task-queue.js";
import { busyProblem } from "./failures.js";

export class BoundedQueue extends TaskQueue {
  constructor(maxRunning: number, maxWaiting: number, noun: "requests" | "writes" = "requests") {
    const cause = maxWaiting > 0 ? `Too many ${noun} are waiting.` : "The server is too busy.";
    super(maxRunning, { maxWaiting, refusal: () => busyProblem(`${cause} Try again in a moment.`) });
  }
}

/** Refuses requests beyond a number in progress, so that those in progress are still answered promptly. */
export function shedLoad(maxInProgress: number): RequestHandler {
  const queue = new BoundedQueue(maxInProgress, 0);
  return (_request, response, next) =>
    queue.run(() => {
      const closed = new Promise((resolve) => response.once("close", resolve));
      next();
      return closed;
    });
}
