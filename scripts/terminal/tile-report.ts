// What `tile` prints.

import { describeCrs } from "../../core/crs/index.js";
import { counted, formatBytes, formatCount } from "../../core/text/counts.js";
import { countTiles } from "../../tiles/grid/coverage.js";
import { resolutionAt } from "../../tiles/grid/grid.js";
import type { Estimate } from "../../tiles/pyramid/estimate.js";
import type { PyramidPlan } from "../../tiles/pyramid/plan.js";
import type { Tally } from "../../tiles/pyramid/run.js";
import { formatDuration } from "./progress.js";

function zooms({ info: { minZoom, maxZoom } }: PyramidPlan): string {
  return minZoom === maxZoom ? `zoom ${minZoom}` : `zooms ${minZoom}-${maxZoom}`;
}

export function describePlan({ info, coverage, resampling }: PyramidPlan): string {
  const { grid, minZoom, maxZoom, format, rowOrder } = info;
  const lines = [
    `Grid: ${grid.profile}, ${describeCrs(grid.crs)}, ${rowOrder.toUpperCase()} rows`,
    `Tiles: ${grid.tileSize} pixels, ${format.toUpperCase()}, ${resampling} resampling`,
  ];
  for (let zoom = minZoom; zoom <= maxZoom; zoom++) {
    const pixel = `${Number(resolutionAt(grid, zoom).toPrecision(4))} ${grid.crs.unit}`;
    const count = formatCount(countTiles(coverage, zoom));
    lines.push(`  zoom ${String(zoom).padEnd(2)} ${count.padStart(13)}   pixel: ${pixel}`);
  }
  return lines.join("\n");
}

export function describeEstimate(plan: PyramidPlan, estimate: Estimate, output: string): string {
  const count = `${plan.skipBlank ? "up to " : ""}${counted(estimate.tiles, "tile")}`;
  return `Would write ${count} (${zooms(plan)}, about ${formatBytes(estimate.bytes)}) to ${output}.`;
}

export function describeResult(plan: PyramidPlan, written: Tally, output: string): string {
  const time = formatDuration(performance.now() / 1000);
  const isMostlyBlank = written.blanks > written.tiles / 2;
  const hint = isMostlyBlank ? ` ${formatCount(written.blanks)} of them are blank: -x leaves those out.` : "";
  return `Wrote ${counted(written.tiles, "tile")} (${zooms(plan)}, ${formatBytes(written.bytes)}) to ${output} in ${time}.${hint}`;
}
