// The flags of `tile`. Most are those of gdal2tiles.
import { type Command, InvalidArgumentError, Option } from "commander";
import { UsageError } from "../../core/errors.js";
import { formatNamed, type ImageFormat } from "../../tiles/codecs/encode/formats.js";
import { PROFILES, type Profile } from "../../tiles/grid/grid.js";
import type { ZoomRange } from "../../tiles/grid/zooms.js";
import type { PyramidOptions } from "../../tiles/pyramid/plan.js";
import { RESAMPLINGS, type Resampling } from "../../tiles/warp/resampling.js";
import { choiceOf, type DatabaseFlags, integerBetween, integerOption } from "./options.js";
import type { SourceFlags } from "./source-options.js";
import type { WmsFlags } from "./wms-options.js";

const MAX_THREADS = 256;
const VIEWERS = ["all", "openlayers", "leaflet", "google", "mapml", "none"];
const RESAMPLING_ALIASES: Record<string, Resampling> = { nearest: "near", antialias: "lanczos" };

const NO_KML = "mapsift writes no KML. Google Earth can show the WMS of `mapsift serve`.";
const NO_KEY = "the preview page works offline and needs no key.";
/** The flags of gdal2tiles that mapsift lacks, each with what to do about it. */
const REFUSED: Record<string, string> = {
  "-k, --force-kml": NO_KML,
  "-g, --googlekey <key>": NO_KEY,
  "-b, --bingkey <key>": NO_KEY,
  "--mpi": "use --queue and `mapsift worker` to tile on several machines.",
  "--mapml-template <file>": "mapsift writes no MapML.",
  "--config <setting...>": "mapsift does not use GDAL.",
  "--excluded-values <values>": "use -a to make a value transparent.",
  "--excluded-values-pct-threshold <percent>": "use -a to make a value transparent.",
  "--nodata-values-pct-threshold <percent>":
    "a shrunken pixel is as transparent as the share of nodata beneath it.",
};

export interface TileFlags extends SourceFlags, WmsFlags, DatabaseFlags {
  output?: string;
  zoom?: Partial<ZoomRange>;
  profile: Profile;
  resampling?: Resampling;
  resume?: boolean;
  exclude?: boolean;
  tmscompatible?: boolean;
  xyz?: boolean;
  processes?: number;
  tilesize?: number;
  tiledriver?: ImageFormat;
  jpegQuality?: number;
  webpQuality?: number;
  webpLossless?: boolean;
  background?: PyramidOptions["background"];
  webviewer?: string;
  title?: string;
  copyright?: string;
  url?: string;
  dryRun?: boolean;
  queue?: boolean;
  quiet?: boolean;
  verbose?: boolean;
}

function zoomArgument(text: string): Partial<ZoomRange> {
  const [, first, dash, last] = /^(\d+)(-?)(\d*)$/.exec(text.trim()) ?? [];
  if (!first)
    throw new InvalidArgumentError("Give a range such as 2-5, an open one such as 10-, or one zoom.");
  const deepest = dash ? last : first;
  return { minZoom: Number(first), maxZoom: deepest ? Number(deepest) : undefined };
}

function driverArgument(text: string): ImageFormat {
  const format = formatNamed(text);
  if (format) return format;
  throw new InvalidArgumentError("Choose from PNG, JPEG, WEBP.");
}

function colorArgument(text: string): PyramidOptions["background"] {
  const hex = /^#?([0-9a-f]{6})$/i.exec(text)?.[1];
  if (!hex) throw new InvalidArgumentError("Give six hexadecimal digits, such as 000000.");
  const [red, green, blue] = Buffer.from(hex, "hex");
  return [red, green, blue];
}

export function processesOption(): Option {
  const description = "threads to tile on (default: one for each core)";
  return integerOption("--processes <count>", description, 1, MAX_THREADS);
}

export function addTileOptions(command: Command): Command {
  for (const [flags, advice] of Object.entries(REFUSED)) {
    const option = new Option(flags).hideHelp();
    command.addOption(option).on(`option:${option.name()}`, () => {
      const names = [option.short, option.long].filter(Boolean).join(", ");
      throw new UsageError(`${names} is not supported: ${advice}`);
    });
  }
  // These ask gdal2tiles for what mapsift does anyway.
  for (const flags of ["-n, --no-kml", "--legacy"]) command.addOption(new Option(flags).hideHelp());
  return command
    .option(
      "-o, --output <path>",
      "a folder, or a file ending in .pmtiles or .mbtiles (default: DATA/tiles/NAME)",
    )
    .option(
      "-z, --zoom <range>",
      "such as 2-5, 10- or 10 (default: from one tile to the source's resolution)",
      zoomArgument,
    )
    .addOption(new Option("-p, --profile <name>", "the tile grid").choices(PROFILES).default("mercator"))
    .option(
      "-r, --resampling <method>",
      `${RESAMPLINGS.join(", ")} (default: bilinear, or mode for a palette)`,
      choiceOf(RESAMPLINGS, RESAMPLING_ALIASES),
    )
    .option("-e, --resume", "go on with an unfinished run, or add the tiles that a folder lacks")
    .option("-x, --exclude", "leave out tiles that are wholly transparent")
    .option("-d, --tmscompatible", "two tiles at zoom 0 of the geodetic profile")
    .option("--xyz", "count rows from the north (default: from the south, as in TMS)")
    .addOption(processesOption())
    .option("--tilesize <pixels>", "the side of a tile (default: 256)", integerBetween(1, 99_999))
    .option("--tiledriver <format>", "PNG, JPEG or WEBP (default: PNG)", driverArgument)
    .option("--jpeg-quality <1-100>", "default: 75", integerBetween(1, 100))
    .option("--webp-quality <1-100>", "default: 75", integerBetween(1, 100))
    .option("--webp-lossless", "write WebP without loss")
    .option(
      "--background <rrggbb>",
      "what JPEG tiles show where there is no image (default: ffffff)",
      colorArgument,
    )
    .addOption(new Option("-w, --webviewer <name>", "none leaves out the preview page").choices(VIEWERS))
    .option("-t, --title <text>", "default: the name of the input")
    .option("-c, --copyright <text>", "the attribution")
    .option("-u, --url <url>", "where the folder will be published, for the links in its metadata")
    .option("--dry-run", "print the number of tiles and their estimated size, and write nothing")
    .option("--queue", "have `mapsift worker` processes do the work; needs --database")
    .option("-q, --quiet", "print only errors")
    .option("-v, --verbose", "also print the plan");
}

export function toPyramidOptions(flags: TileFlags): PyramidOptions {
  const { tiledriver: format = "png" } = flags;
  const encodings = {
    png: {},
    jpeg: { quality: flags.jpegQuality, background: flags.background },
    webp: { quality: flags.webpQuality, lossless: flags.webpLossless },
  };
  return {
    ...flags.zoom,
    ...encodings[format],
    format,
    profile: flags.profile,
    tmsCompatible: flags.tmscompatible,
    rowOrder: flags.xyz ? "xyz" : "tms",
    tileSize: flags.tilesize,
    resampling: flags.resampling,
    skipBlank: flags.exclude,
    title: flags.title,
    attribution: flags.copyright,
    url: flags.url,
    preview: flags.webviewer !== "none",
  };
}

/** Sentences about flags that will not do what they say. */
export function flagWarnings(flags: TileFlags): string[] {
  const { tiledriver, webviewer = "all" } = flags;
  const warnings = [
    !["all", "openlayers", "none"].includes(webviewer) &&
      `-w ${webviewer} writes openlayers.html, the one preview page that mapsift has.`,
    (flags.jpegQuality || flags.background) &&
      tiledriver !== "jpeg" &&
      "--jpeg-quality and --background need --tiledriver JPEG.",
    (flags.webpQuality || flags.webpLossless) &&
      tiledriver !== "webp" &&
      "--webp-quality and --webp-lossless need --tiledriver WEBP.",
  ];
  return warnings.filter((warning) => typeof warning === "string");
}
