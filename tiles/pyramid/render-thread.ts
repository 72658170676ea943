// A thread that renders the subtrees that it is sent, and publishes the run after the last.
import { parentPort } from "node:worker_threads";
import { errorCode, errorMessage, InputError } from "../../core/errors.js";
import type { RasterSource } from "../raster/source.js";
import { openSource } from "../sources/open.js";
import { createRenderer, type Renderer, type SubtreeResult } from "./renderer.js";
import { type RunHandle, requireRun, type Subtree } from "./run.js";

export interface RenderRequest {
  run: RunHandle;
  task: Subtree | "publish";
}

/** An error loses its class and code on the way between threads. */
export type RenderResponse =
  | { result?: SubtreeResult }
  | { failure: { message: string; stack?: string; code?: string; isInput: boolean } };

let current: { id: string; sources: RasterSource[]; renderer: Renderer } | undefined;

async function rendererFor(handle: RunHandle): Promise<Renderer> {
  if (current?.id === handle.id) return current.renderer;
  await closeRun();
  const run = requireRun(handle);
  const sources = await openSource(run.plan.source);
  current = { id: run.id, sources, renderer: createRenderer(run, sources) };
  return current.renderer;
}

async function closeRun(): Promise<void> {
  const sources = current?.sources ?? [];
  current = undefined;
  await Promise.allSettled(sources.map((source) => source.close()));
}

async function respond({ run, task }: RenderRequest): Promise<RenderResponse> {
  try {
    if (task !== "publish") {
      const render = await rendererFor(run);
      return { result: await render(task) };
    }
    await closeRun();
    await (await import("./publish.js")).publishRun(requireRun(run));
    return {};
  } catch (error) {
    // A second try opens the files anew.
    await closeRun();
    const stack = error instanceof Error ? error.stack : undefined;
    const isInput = error instanceof InputError;
    return { failure: { message: errorMessage(error), stack, code: errorCode(error), isInput } };
  }
}

// Requests are handled one at a time, so responses keep their order.
let lastResponse = Promise.resolve();
parentPort?.on("message", (request: RenderRequest) => {
  lastResponse = lastResponse.then(async () => parentPort?.postMessage(await respond(request)));
});
