// `mapsift tile` beside `gdal raster tile` (GDAL 3.12 or later): bilinear, with averaged overviews, on two cores.
import { rmSync } from "node:fs";
import { type RasterName, rasterWorkload } from "../raster-workloads.js";
import type { Bench } from "../suite.js";
import { CORES, describeRun, requireEquivalent, runMapsift, runTiler, type Tiled } from "../tiling-runs.js";

const GDAL = process.env.MAPSIFT_GDAL ?? "gdal";
const MAX_BYTES_RATIO = 1.25;

interface Race {
  raster: RasterName;
  zooms: [number, number];
  format: "PNG" | "JPEG";
  minSpeedup: number;
  maxMebibytes?: number;
}

const ORTHO: Race = { raster: "ortho", zooms: [10, 18], format: "PNG", minSpeedup: 4 };
const OTHER_RACES: Race[] = [
  { raster: "world", zooms: [0, 6], format: "PNG", minSpeedup: 4, maxMebibytes: 600 },
  { ...ORTHO, format: "JPEG", minSpeedup: 2.5 },
  { ...ORTHO, raster: "ortho-lzw", minSpeedup: 1 },
  { ...ORTHO, raster: "ortho-jpeg", minSpeedup: 1 },
  { ...ORTHO, raster: "drawn", minSpeedup: 1 },
];

async function race(bench: Bench, { raster, zooms, format, minSpeedup, maxMebibytes }: Race): Promise<Tiled> {
  const input = await rasterWorkload(bench.workDir, raster);
  const peer = await runTiler(bench, (folder) => [
    ...[GDAL, "raster", "tile", "-q", input, folder, "--format", format],
    ...[
      "--convention",
      "tms",
      "--webviewer",
      "none",
      "--min-zoom",
      `${zooms[0]}`,
      "--max-zoom",
      `${zooms[1]}`,
    ],
    ...["-r", "bilinear", "--overview-resampling", "average"],
    ...["-j", CORES, "--parallel-method", "fork"],
  ]);
  const ours = await runMapsift(bench, input, ["-z", zooms.join("-"), "--tiledriver", format]);
  await requireEquivalent(ours, peer);
  for (const { folder } of [ours, peer]) rmSync(folder, { recursive: true });

  const speedup = peer.seconds / ours.seconds;
  const bytesRatio = ours.megabytes / peer.megabytes;
  bench.report({
    name: `${raster}.tif, zooms ${zooms.join("-")}, ${format}`,
    ours: describeRun(ours),
    peer: describeRun(peer),
    ratio: `${speedup.toFixed(1)}× faster, ${bytesRatio.toFixed(2)}× the bytes`,
    target: {
      text: `${minSpeedup}× faster, ${MAX_BYTES_RATIO}× the bytes${maxMebibytes ? `, ${maxMebibytes} MiB` : ""}`,
      met:
        speedup >= minSpeedup &&
        bytesRatio <= MAX_BYTES_RATIO &&
        ours.peakMebibytes <= (maxMebibytes ?? Infinity),
    },
  });
  return ours;
}

async function scale(bench: Bench, small: Tiled): Promise<void> {
  const large = await runMapsift(bench, await rasterWorkload(bench.workDir, "ortho-x10"), [
    "-z",
    ORTHO.zooms.join("-"),
  ]);
  const [time, memory] = [large.seconds / small.seconds, large.peakMebibytes / small.peakMebibytes];
  bench.report({
    name: "ortho-x10.tif, against our own ortho.tif",
    ours: describeRun(large),
    peer: describeRun(small),
    ratio: `${time.toFixed(1)}× the time, ${memory.toFixed(2)}× the memory`,
    target: { text: "11× the time, 1.5× the memory", met: time <= 11 && memory <= 1.5 },
  });
}

export async function run(bench: Bench): Promise<void> {
  const ortho = await race(bench, ORTHO);
  for (const other of OTHER_RACES) await race(bench, other);
  await scale(bench, ortho);
}
