import { TaskQueue } from "../../core/io/task-queue.js";
import { busyProblem } from "./failures.js";

/** Runs a few tasks at once and lets a few more wait their turn. The rest are turned away with a 503. */
export class BoundedQueue extends TaskQueue {
  constructor(mostRunning: number, mostWaiting: number, noun: "requests" | "writes" = "requests") {
    super(mostRunning, {
      maxWaiting: mostWaiting,
      refusal: () => busyProblem(`Too many ${noun} are waiting. Try again in a moment.`),
    });
  }
}
