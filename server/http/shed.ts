import type { RequestHandler } from "express";
import { busyProblem } from "./failures.js";

/** Refuses requests past a number in progress, so that those within it are still answered in good time. */
export function shedLoad(mostInProgress: number): RequestHandler {
  let inProgress = 0;
  return (_request, response, next) => {
    if (inProgress >= mostInProgress) throw busyProblem("The server is too busy. Try again in a moment.");
    inProgress++;
    response.once("close", () => inProgress--);
    next();
  };
}
