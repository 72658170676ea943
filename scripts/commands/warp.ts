import { statSync } from "node:fs";
import { type Command, Option } from "commander";
import { type Crs, describeCrs } from "../../core/crs/index.js";
import { UsageError } from "../../core/errors.js";
import type { Bounds, Point } from "../../core/geo/extent.js";
import { formatBytes } from "../../core/text/counts.js";
import { COMPRESSIONS } from "../../tiles/formats/geotiff-writer/layout.js";
import { checkOutput, reprojectRaster } from "../../tiles/reproject/reproject.js";
import { RESAMPLINGS, type Resampling } from "../../tiles/warp/resampling.js";
import { interruption } from "../terminal/interruption.js";
import { choiceOf, dataOption } from "../terminal/options.js";
import { clearProgress, startProgress, warn } from "../terminal/progress.js";
import {
  addRasterOptions,
  crsArgument,
  type SourceFlags,
  toSourceOptions,
} from "../terminal/source-options.js";
import {
  boundsArgument,
  fromGdalwarpSpelling,
  nodataArgument,
  resolutionArgument,
  sizeArgument,
} from "../terminal/warp-options.js";

interface WarpFlags extends SourceFlags {
  t_srs: Crs;
  resampling: Resampling;
  te?: Bounds;
  tr?: Point;
  ts?: Point;
  tap?: boolean;
  dstnodata?: string;
  dstalpha?: boolean;
  compress: (typeof COMPRESSIONS)[number];
  overviews: boolean;
  bigtiff?: boolean;
  overwrite?: boolean;
  quiet?: boolean;
}

async function warpFile(input: string, output: string, flags: WarpFlags): Promise<void> {
  if (flags.tap && !flags.tr) throw new UsageError("--tap needs --tr.");
  checkOutput(input, output, flags.overwrite);
  const { width, height, sampleType, crs } = await reprojectRaster(input, output, {
    source: toSourceOptions(flags),
    crs: flags.t_srs,
    resampling: flags.resampling,
    bounds: flags.te,
    resolution: flags.tr,
    size: flags.ts,
    aligned: flags.tap,
    nodata: flags.dstnodata,
    addAlpha: flags.dstalpha,
    compression: flags.compress,
    overviews: flags.overviews,
    bigTiff: flags.bigtiff,
    signal: interruption(`${output} was not written.`),
    onProgress: flags.quiet ? undefined : startProgress("tiles").update,
    onWarning: warn,
  }).finally(clearProgress);
  const size = formatBytes(statSync(output).size);
  if (!flags.quiet)
    console.log(
      `Wrote ${output}: ${width} x ${height} pixels of ${sampleType} in ${describeCrs(crs)}, ${size}.`,
    );
}

export function register(program: Command): void {
  const command = program
    .command("warp")
    .description("reproject a raster into a tiled, compressed GeoTIFF of the same data type")
    .argument("<input>", "a raster file, or the URL of a COG")
    .argument("<output.tif>")
    .requiredOption("--t_srs <crs>", "the CRS of the output", crsArgument);
  addRasterOptions(command)
    .option("-r, --resampling <method>", RESAMPLINGS.join(", "), choiceOf(RESAMPLINGS), "near")
    .option("--te <minx,miny,maxx,maxy>", "the area, in the output's CRS", boundsArgument)
    .option("--tr <x[,y]>", "the size of a pixel, in the output's CRS", resolutionArgument)
    .addOption(
      new Option("--ts <width,height>", "the size in pixels; a 0 keeps them square")
        .argParser(sizeArgument)
        .conflicts("tr"),
    )
    .option("--tap", "align the edges to multiples of --tr")
    .option("--dstnodata <value>", "mark nodata pixels with this value", nodataArgument)
    .option("--dstalpha", "mark nodata pixels with an alpha band")
    .option("--compress <method>", COMPRESSIONS.join(", "), choiceOf(COMPRESSIONS), "deflate")
    .option("--no-overviews", "write no overviews")
    .option("--bigtiff", "write BigTIFF even if the file is under 4 GiB")
    .option("--overwrite", "replace the output if it exists")
    .option("-q, --quiet", "print only warnings and errors")
    .addOption(dataOption())
    .action(warpFile);
  const parseOptions = command.parseOptions.bind(command);
  command.parseOptions = (args) => parseOptions(fromGdalwarpSpelling(args));
}
