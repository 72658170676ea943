// `tile --queue` with two one-thread workers, beside the same with one.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { MAPSIFT, type Running, startProgram } from "../programs.js";
import { rasterWorkload } from "../raster-workloads.js";
import type { Bench } from "../suite.js";
import { runMapsift, type Tiled } from "../tiling-runs.js";

const MIN_SPEEDUP = 1.7;

async function tileWithWorkers(bench: Bench, input: string, count: number): Promise<Tiled> {
  const database = ["--database", await bench.createDatabase()];
  const workers: Running[] = [];
  try {
    while (workers.length < count) {
      const worker = startProgram([...MAPSIFT, "worker", "--processes", "1", ...database]);
      workers.push(worker);
      await worker.waitFor(() => worker.output().startsWith("Waiting"));
    }
    return await runMapsift(bench, input, ["-z", "10-18", "--queue", ...database]);
  } finally {
    await Promise.all(workers.map((worker) => worker.stop()));
  }
}

export async function run(bench: Bench): Promise<void> {
  const input = await rasterWorkload(bench.workDir, "ortho-x10");
  const one = await tileWithWorkers(bench, input, 1);
  const two = await tileWithWorkers(bench, input, 2);
  const isSame = (name: string): boolean =>
    readFileSync(join(one.folder, name)).equals(readFileSync(join(two.folder, name)));
  if (one.tiles.length !== two.tiles.length || !one.tiles.every(isSame))
    throw new Error("One worker and two gave different tiles.");
  const speedup = one.seconds / two.seconds;
  bench.report({
    name: "ortho-x10.tif through the queue: two one-thread workers, against one",
    ours: `${two.seconds.toFixed(1)} s`,
    peer: `${one.seconds.toFixed(1)} s`,
    ratio: `${speedup.toFixed(2)}× as fast`,
    target: { text: `${MIN_SPEEDUP}× as fast`, met: speedup >= MIN_SPEEDUP },
  });

  // Two virtual cores may share one real one, and this shows how much a second can give here at best.
  const oneThread = await runMapsift(bench, input, ["-z", "10-18", "--processes", "1"]);
  const twoThreads = await runMapsift(bench, input, ["-z", "10-18"]);
  bench.report({
    name: "the same with no queue: two threads, against one",
    ours: `${twoThreads.seconds.toFixed(1)} s`,
    peer: `${oneThread.seconds.toFixed(1)} s`,
    ratio: `${(oneThread.seconds / twoThreads.seconds).toFixed(2)}× as fast`,
  });
}
