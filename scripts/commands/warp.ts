import { statSync } from "node:fs";
import { type Command, Option } from "commander";
import { type Bounds, type Crs, describeCrs, type Point } from "../../core/crs/index.js";
import { InputError, UsageError } from "../../core/errors.js";
import { COMPRESSIONS } from "../../tiles/formats/geotiff-writer/layout.js";
import { reprojectRaster } from "../../tiles/reproject/reproject.js";
import { RESAMPLINGS, type Resampling } from "../../tiles/warp/resampling.js";
import { dataOption } from "../terminal/options.js";
import { formatBytes, startProgress } from "../terminal/progress.js";
import {
  addRasterOptions,
  crsArgument,
  type SourceFlags,
  toSourceOptions,
} from "../terminal/source-options.js";
import {
  boundsArgument,
  choiceOf,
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

function checkOutput(input: string, output: string, flags: WarpFlags): void {
  if (!/\.(tiff?|gtiff?)$/i.test(output))
    throw new UsageError(`${output} must end in .tif, as warp writes a GeoTIFF.`);
  const existing = statSync(output, { throwIfNoEntry: false });
  if (!existing) return;
  const source = URL.canParse(input) ? undefined : statSync(input, { throwIfNoEntry: false });
  if (source?.ino === existing.ino && source.dev === existing.dev)
    throw new UsageError(`${output} is the input. Give another name.`);
  if (existing.isDirectory()) throw new InputError(`${output} is a folder. Give the name of a file.`);
  if (!flags.overwrite) throw new InputError(`${output} already exists. Add --overwrite to replace it.`);
}

async function warpFile(input: string, output: string, flags: WarpFlags): Promise<void> {
  if (flags.tap && !flags.tr) throw new UsageError("--tap needs --tr.");
  checkOutput(input, output, flags);
  const stop = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"])
    process.once(name, () => stop.abort(new InputError(`Stopped. ${output} was not written.`)));
  const progress = flags.quiet ? undefined : startProgress("tiles");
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
    signal: stop.signal,
    onProgress: progress?.update,
    onWarning(message) {
      progress?.finish();
      console.error(`warning: ${message}`);
    },
  }).finally(() => progress?.finish());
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
    .option("--dstnodata <value>", "mark void pixels with this value", nodataArgument)
    .option("--dstalpha", "mark void pixels with an alpha band")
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
