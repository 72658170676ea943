// The flags with which `info`, `capture` and `tile` reach a WMS.
import { type Command, InvalidArgumentError, Option } from "commander";
import { parseCrs } from "../../core/crs/index.js";
import { UsageError } from "../../core/errors.js";
import type { Bounds } from "../../core/geo/extent.js";
import type { Area } from "../../tiles/capture/area.js";
import type { ServiceOptions } from "../../tiles/capture/open.js";
import { collect, integerOption, numberList, positiveNumber } from "./options.js";

const HEADING = "WMS options:";
const VERSIONS = ["1.1.0", "1.1.1", "1.3.0"];

export interface WmsFlags {
  user?: string;
  header?: string[];
  param?: string[];
  wmsVersion?: string;
  timeout?: number;
  retries?: number;
  layers?: string[];
  styles?: string[];
  time?: string;
  format?: string;
  crs?: string;
  bbox?: Bounds;
  connections?: number;
  rate?: number;
  requestSize?: number;
  gutter?: number;
}

function parseBbox(text: string): Bounds {
  const numbers = numberList(text.trim(), /\s*,\s*|\s+/);
  if (numbers.length === 4 && numbers[1] < numbers[3]) return numbers as Bounds;
  throw new InvalidArgumentError("Give minx,miny,maxx,maxy, with x first whatever the CRS.");
}

function parseList(text: string): string[] {
  return text.split(",").map((item) => item.trim());
}

/** Checked here, and not by commander, whose complaint would print the secret. */
function parseHeader(text: string): [string, string] {
  const match = /^([\w!#$%&'*+.^`|~-]+)\s*:\s*([ -~\xA0-\xFF]*)$/.exec(text.trim());
  if (!match) throw new UsageError('Write --header as "Name: value".');
  return [match[1], match[2]];
}

function parseParameter(text: string): [string, string] {
  const match = /^([^=]+)=(.*)$/s.exec(text);
  if (!match) throw new UsageError("Write --param as NAME=VALUE.");
  return [match[1], match[2]];
}

function addToGroup(command: Command, options: Option[]): Command {
  for (const option of options) command.addOption(option.helpGroup(HEADING));
  return command;
}

/** The flags for connecting to a server, which `info` needs too. */
export function addWmsAccessOptions(command: Command): Command {
  return addToGroup(command, [
    new Option("--user <name:password>", "for basic authentication").env("MAPSIFT_WMS_USER"),
    new Option("--header <name: value>", "a header for every request; repeat for more")
      .env("MAPSIFT_WMS_HEADER")
      .argParser(collect),
    new Option("--param <name=value>", "a further parameter for every request; repeat for more").argParser(
      collect,
    ),
    new Option("--wms-version <version>", "default: the server's newest").choices(VERSIONS),
    integerOption("--timeout <seconds>", "for one request (default: 60)", 1, 86_400),
    integerOption("--retries <count>", "for one request (default: 3)", 0, 100),
  ]);
}

export function addWmsOptions(command: Command): Command {
  addToGroup(command, [
    new Option("--layers <a,b>", "the layers, bottom first").argParser(parseList),
    new Option("--styles <a,b>", "a style for each layer").argParser(parseList),
    new Option("--bbox <minx,miny,maxx,maxy>", "the area, x first (default: the layers' extent)").argParser(
      parseBbox,
    ),
    new Option("--crs <crs>", "the CRS of --bbox, and of a captured image"),
    new Option("--time <time>", "the TIME dimension"),
    new Option("--format <type>", "the image format to ask for (default: image/png)"),
    integerOption("--connections <count>", "requests at once (default: 2)", 1, 64),
    new Option("--rate <per-second>", "the most requests a second").argParser(positiveNumber),
    integerOption("--request-size <pixels>", "the longest side of one request (default: 2048)", 16, 8192),
    integerOption("--gutter <pixels>", "overlap that keeps labels whole (default: 128)", 0, 2048),
  ]);
  return addWmsAccessOptions(command);
}

export function toServiceOptions(flags: WmsFlags): ServiceOptions {
  const { layers, styles, format, requestSize, gutter, user, connections, retries } = flags;
  if (user && !user.includes(":")) throw new UsageError("Write --user as NAME:PASSWORD.");
  const time = flags.time === undefined ? [] : [`TIME=${flags.time}`];
  return {
    layers,
    styles,
    format,
    requestSize,
    gutter,
    version: flags.wmsVersion,
    parameters: [...time, ...(flags.param ?? [])].map(parseParameter),
    access: {
      user: user || undefined,
      headers: flags.header?.filter(Boolean).map(parseHeader),
      connections,
      retries,
      requestsPerSecond: flags.rate,
      timeoutSeconds: flags.timeout,
    },
  };
}

export function toArea({ bbox, crs }: WmsFlags): Area {
  return { bbox, crs: crs === undefined ? undefined : parseCrs(crs) };
}
