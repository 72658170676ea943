// The same command line given to mapsift and to gdal2tiles.
import { rasterWorkload } from "../raster-workloads.js";
import type { Bench } from "../suite.js";
import { CORES, describeRun, requireEquivalent, runMapsift, runTiler } from "../tiling-runs.js";

const MIN_SPEEDUP = 8;
const ZOOMS = ["-z", "10-18"];

export async function run(bench: Bench): Promise<void> {
  const input = await rasterWorkload(bench.workDir, "ortho");
  const flags = ["-q", ...ZOOMS, "-r", "bilinear", "--processes", CORES];
  const peer = await runTiler(bench, (folder) => ["gdal2tiles.py", ...flags, input, folder]);
  const ours = await runMapsift(bench, input, ZOOMS);
  await requireEquivalent(ours, peer);
  const speedup = peer.seconds / ours.seconds;
  bench.report({
    name: "ortho.tif, -z 10-18 -r bilinear, against gdal2tiles",
    ours: describeRun(ours),
    peer: describeRun(peer),
    ratio: `${speedup.toFixed(1)}× faster`,
    target: { text: `${MIN_SPEEDUP}× faster`, met: speedup >= MIN_SPEEDUP },
  });
}
