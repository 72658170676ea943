// The flags with which `info`, `capture` and `tile` reach a WMS.
import { type Command, InvalidArgumentError, Option } from "commander";
import { type Bounds, parseCrs } from "../../core/crs/index.js";
import { UsageError } from "../../core/errors.js";
import type { Area } from "../../tiles/capture/area.js";
import type { ServiceOptions } from "../../tiles/capture/open.js";
import { integerBetween } from "./options.js";

const HEADING = "WMS options:";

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

export function positiveNumber(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("Give a number above 0.");
}

function parseBbox(text: string): Bounds {
  const numbers = text
    .trim()
    .split(/\s*,\s*|\s+/)
    .map((part) => (part === "" ? Number.NaN : Number(part)));
  if (numbers.length === 4 && numbers.every(Number.isFinite) && numbers[1] < numbers[3])
    return numbers as Bounds;
  throw new InvalidArgumentError("Give minx,miny,maxx,maxy, with x first whatever the CRS.");
}

function parseList(text: string): string[] {
  return text.split(",").map((item) => item.trim());
}

function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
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

function addAll(command: Command, options: Option[]): Command {
  for (const option of options) command.addOption(option.helpGroup(HEADING));
  return command;
}

/** What it takes to reach a server at all. */
export function addWmsAccessOptions(command: Command): Command {
  return addAll(command, [
    new Option("--user <name:password>", "for basic authentication").env("MAPSIFT_WMS_USER"),
    new Option("--header <name: value>", "a header for every request; repeat for more")
      .env("MAPSIFT_WMS_HEADER")
      .argParser(collect),
    new Option("--param <name=value>", "a further parameter for every request; repeat for more").argParser(
      collect,
    ),
    new Option("--wms-version <version>", "default: the server's newest").choices([
      "1.1.0",
      "1.1.1",
      "1.3.0",
    ]),
    new Option("--timeout <seconds>", "for one request (default: 60)").argParser(integerBetween(1, 86_400)),
    new Option("--retries <count>", "for one request (default: 3)").argParser(integerBetween(0, 100)),
  ]);
}

export function addWmsOptions(command: Command): Command {
  addAll(command, [
    new Option("--layers <a,b>", "the layers, bottom first").argParser(parseList),
    new Option("--styles <a,b>", "a style for each layer").argParser(parseList),
    new Option("--bbox <minx,miny,maxx,maxy>", "the area, x first (default: the layers' extent)").argParser(
      parseBbox,
    ),
    new Option("--crs <crs>", "the CRS of --bbox, and of a captured image"),
    new Option("--time <time>", "the TIME dimension"),
    new Option("--format <type>", "the image format to ask for (default: image/png)"),
    new Option("--connections <count>", "requests at once (default: 2)").argParser(integerBetween(1, 64)),
    new Option("--rate <per-second>", "the most requests a second").argParser(positiveNumber),
    new Option("--request-size <pixels>", "the longest side of one request (default: 2048)").argParser(
      integerBetween(16, 8192),
    ),
    new Option("--gutter <pixels>", "overlap that keeps labels whole (default: 128)").argParser(
      integerBetween(0, 2048),
    ),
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
