// A thread that renders the subtrees that it is sent, and publishes the run after the last.
import { parentPort } from "node:worker_threads";
import { errorCode, errorMessage, InputError } from "../../core/errors.js";
import type { RasterSource } from "../raster/source.js";
import { openSource } from "../sources/open.js";
import { Renderer, type SubtreeResult } from "./renderer.js";
import { type RunHandle, requireRun, type Subtree } from "./run.js";

export interface Order {
  run: RunHandle;
  task: Subtree | "publish";
}

/** An error loses its class and code on the way between threads. */
export type Reply =
  | { result?: SubtreeResult }
  | { failure: { message: string; stack?: string; code?: string; isInput: boolean } };

let current: { id: string; sources: RasterSource[]; renderer: Renderer } | undefined;

async function rendererFor(handle: RunHandle): Promise<Renderer> {
  if (current?.id === handle.id) return current.renderer;
  await forgetRun();
  const run = requireRun(handle);
  const sources = await openSource(run.plan.source);
  current = { id: run.id, sources, renderer: new Renderer(run, sources) };
  return current.renderer;
}

async function forgetRun(): Promise<void> {
  const sources = current?.sources ?? [];
  current = undefined;
  await Promise.allSettled(sources.map((source) => source.close()));
}

async function answer({ run, task }: Order): Promise<Reply> {
  try {
    if (task !== "publish") return { result: await (await rendererFor(run)).render(task) };
    await forgetRun();
    await (await import("./publish.js")).publishRun(requireRun(run));
    return {};
  } catch (error) {
    // A second try opens the files anew.
    await forgetRun();
    const stack = error instanceof Error ? error.stack : undefined;
    return {
      failure: {
        message: errorMessage(error),
        stack,
        code: errorCode(error),
        isInput: error instanceof InputError,
      },
    };
  }
}

let lastAnswer = Promise.resolve();
parentPort?.on("message", (order: Order) => {
  lastAnswer = lastAnswer.then(async () => parentPort?.postMessage(await answer(order)));
});
