import { statSync } from "node:fs";
import { type Command, InvalidArgumentError, Option } from "commander";
import { describeCrs } from "../../core/crs/index.js";
import { InputError } from "../../core/errors.js";
import { formatBytes } from "../../core/text/counts.js";
import { viewportForCapture } from "../../tiles/capture/area.js";
import { RESAMPLINGS, type Resampling } from "../../tiles/warp/resampling.js";
import { dataOption, positiveNumber } from "../terminal/options.js";
import { withProgress } from "../terminal/progress.js";
import { connect, fetchWithProgress } from "../terminal/wms.js";
import { addWmsOptions, toArea, type WmsFlags } from "../terminal/wms-options.js";

interface CaptureFlags extends WmsFlags {
  size?: [number, number];
  resolution?: number;
  resampling: Resampling;
  resume?: boolean;
  dryRun?: boolean;
  quiet?: boolean;
}

function parseSize(text: string): [number, number] {
  const match = /^([1-9]\d{0,8})\s*[x×,]\s*([1-9]\d{0,8})$/i.exec(text);
  if (!match) throw new InvalidArgumentError("Give the width and height in pixels, such as 4000x3000.");
  return [Number(match[1]), Number(match[2])];
}

async function capture(input: string, output: string, flags: CaptureFlags): Promise<void> {
  const { checkOutputSize, outputFormatOf, saveCapture } = await import("../../tiles/capture/save.js");
  const { size, resolution, resampling, dryRun, quiet } = flags;
  outputFormatOf(output);
  if (statSync(output, { throwIfNoEntry: false })?.isDirectory()) {
    throw new InputError(`${output} is a folder. Give the name of a file.`);
  }
  const area = { ...toArea(flags), size, resolution };
  const service = await connect(input, flags);
  const viewport = viewportForCapture(service, area);
  checkOutputSize(output, viewport);
  const fetched = await fetchWithProgress(service, viewport, output, flags);
  if (dryRun) return;
  if (fetched.failure) throw fetched.failure;

  await withProgress("tiles", quiet, (onProgress) =>
    saveCapture(fetched.spec, viewport, output, { resampling, onProgress }),
  );
  await fetched.finish();
  if (quiet) return;
  const bytes = formatBytes(statSync(output).size);
  console.log(
    `Wrote ${output}: ${viewport.width} x ${viewport.height} pixels in ${describeCrs(viewport.crs)}, ${bytes}.`,
  );
}

export function register(program: Command): void {
  const command = program
    .command("capture")
    .description("save an area of a WMS as a georeferenced image")
    .argument("<service>", "the URL of a WMS, or a GDAL_WMS XML file")
    .argument("<output>", "a .tif, or a .png or .jpg, which gets a world file")
    .addOption(
      new Option("--size <WxH>", "the size in pixels (default: 2048 on the long side)")
        .argParser(parseSize)
        .conflicts("resolution"),
    )
    .option("--resolution <size>", "the size of a pixel, in units of the CRS", positiveNumber)
    .addOption(
      new Option("-r, --resampling <method>", "for reprojecting here")
        .choices(RESAMPLINGS)
        .default("bilinear"),
    )
    .option("-e, --resume", "fetch only what an earlier run did not get")
    .option("--dry-run", "print the size and the number of requests, and stop")
    .option("-q, --quiet", "print only warnings and errors")
    .addOption(dataOption())
    .action(capture);
  addWmsOptions(command);
}
