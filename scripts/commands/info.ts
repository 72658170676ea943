import type { Command } from "commander";
import { loadServiceDocument } from "../../tiles/capture/open.js";
import { reportService } from "../../tiles/capture/report.js";
import { reportRaster } from "../../tiles/sources/report.js";
import { dataOption } from "../terminal/options.js";
import { warn } from "../terminal/progress.js";
import { formatRasterReport } from "../terminal/raster-report.js";
import { addRasterOptions, type SourceFlags, toSourceOptions } from "../terminal/source-options.js";
import { namesService } from "../terminal/wms.js";
import { addWmsAccessOptions, toServiceOptions, type WmsFlags } from "../terminal/wms-options.js";

interface InfoFlags extends SourceFlags, WmsFlags {
  json?: boolean;
}

async function describeInput(input: string, flags: InfoFlags): Promise<{ json: unknown; text: string }> {
  if (await namesService(input, flags)) {
    const document = await loadServiceDocument(input, toServiceOptions(flags));
    if (document.kind === "gdal") document.description.warnings.forEach(warn);
    return reportService(document);
  }
  const report = await reportRaster(input, toSourceOptions(flags));
  report.warnings.forEach(warn);
  return { json: report, text: formatRasterReport(report) };
}

async function info(input: string, flags: InfoFlags): Promise<void> {
  const { json, text } = await describeInput(input, flags);
  console.log(flags.json ? JSON.stringify(json, null, 2) : text);
}

export function register(program: Command): void {
  const command = program
    .command("info")
    .description("describe a raster file, a COG or a map service")
    .argument("<file|url>")
    .option("--json", "print JSON");
  addWmsAccessOptions(addRasterOptions(command)).addOption(dataOption()).action(info);
}
