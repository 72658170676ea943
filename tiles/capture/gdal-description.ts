// Reads a GDAL_WMS file. They are typed by hand, so obvious mistakes are repaired, each with a warning.

import { type Crs, WGS84 } from "../../core/crs/index.js";
import { InputError } from "../../core/errors.js";
import type { Bounds } from "../../core/geo/extent.js";
import type { HttpOptions } from "../../core/io/http.js";
import { parseHttpUrl } from "../../core/io/url.js";
import { childAt, type XmlElement } from "../../core/io/xml.js";
import { followsAxisOrder, knownCrs } from "./capabilities.js";

const DEFAULT_BLOCK_SIZE = { WMS: 1024, TMS: 256 };
const MAX_BLOCK_SIZE = 8192;
const MAX_LEVEL = 32;

export interface GdalDescription {
  kind: "WMS" | "TMS";
  /** For TMS, with placeholders such as `${z}`. */
  serverUrl: string;
  version: string;
  layers: string[];
  styles: string[];
  format: string;
  transparent: boolean;
  crs: Crs;
  crsCode: string;
  northFirst?: boolean;
  bounds: Bounds;
  /** Of the window at the finest level, where the file says. */
  size?: [width: number, height: number];
  blockSize: [width: number, height: number];
  tileLevel: number;
  firstTile: [column: number, row: number];
  rowsFromTop: boolean;
  blankStatuses: number[];
  access: HttpOptions;
  warnings: string[];
}

class DescriptionReader {
  readonly warnings: string[] = [];

  constructor(
    private readonly root: XmlElement,
    readonly fileName: string,
  ) {}

  text(...path: string[]): string | undefined {
    return childAt(this.root, ...path)?.text || undefined;
  }

  number(...path: string[]): number | undefined {
    const text = this.text(...path);
    if (text === undefined) return undefined;
    // A comma at the end is a stray one, and a single one between digits is a decimal comma.
    const repaired = text.replace(/^[,;]|[,;]$|\s/g, "").replace(/^(-?\d+),(\d+)$/, "$1.$2");
    const value = repaired === "" ? Number.NaN : Number(repaired);
    if (!Number.isFinite(value)) throw this.failure(`<${path.at(-1)}> must be a number, not "${text}".`);
    if (repaired !== text) this.warnings.push(`read <${path.at(-1)}> "${text}" as ${value}`);
    return value;
  }

  integer(min: number, max: number, ...path: string[]): number | undefined {
    const value = this.number(...path);
    if (value === undefined || (Number.isInteger(value) && value >= min && value <= max)) return value;
    throw this.failure(`<${path.at(-1)}> must be a whole number from ${min} to ${max}.`);
  }

  failure(message: string): InputError {
    return new InputError(`${this.fileName}: ${message}`);
  }
}

function readWindow(reader: DescriptionReader): Bounds {
  const span = (low: string, high: string, fallback: number): number[] => {
    const min = reader.number("DataWindow", low) ?? -fallback;
    const max = reader.number("DataWindow", high) ?? fallback;
    if (min === max) throw reader.failure(`<${low}> and <${high}> are equal, so the window is empty.`);
    if (min < max) return [min, max];
    reader.warnings.push(`swapped <${low}> and <${high}>, which were the wrong way round`);
    return [max, min];
  };
  const [minX, maxX] = span("UpperLeftX", "LowerRightX", 180);
  const [minY, maxY] = span("LowerRightY", "UpperLeftY", 90);
  return [minX, minY, maxX, maxY];
}

function readVersion(reader: DescriptionReader, kind: GdalDescription["kind"]): string {
  const version = reader.text("Service", "Version");
  if (kind === "TMS") return version ?? "1.0.0";
  if (version === undefined || /^1\.\d\.\d$/.test(version)) return version ?? "1.1.1";
  const repaired = version === "1.3" ? "1.3.0" : "1.1.1";
  reader.warnings.push(`read <Version> "${version}" as ${repaired}`);
  return repaired;
}

function readCrs(reader: DescriptionReader, version: string): Pick<GdalDescription, "crs" | "crsCode"> {
  const [own, other] = followsAxisOrder(version) ? ["CRS", "SRS"] : ["SRS", "CRS"];
  const stated = [["Service", own], ["Service", other], ["Projection"]].flatMap((path) => {
    const code = reader.text(...path);
    return code ? [{ tag: `<${path.at(-1)}> "${code}"`, code, crs: knownCrs(code) }] : [];
  });
  if (stated.length === 0) return { crs: WGS84, crsCode: "EPSG:4326" };
  const chosen = stated.find(({ crs }) => crs);
  if (!chosen?.crs)
    throw reader.failure(`${stated[0].tag} is not a known CRS. Give a code such as EPSG:3765.`);
  for (const { tag, crs } of stated) {
    if (!crs) reader.warnings.push(`ignored ${tag}, which is not a known CRS, and used ${chosen.tag}`);
  }
  const isCode = /^\w+:\w+$/.test(chosen.code) || chosen.crs.epsg === undefined;
  return { crs: chosen.crs, crsCode: isCode ? chosen.code.toUpperCase() : `EPSG:${chosen.crs.epsg}` };
}

function readSize(
  reader: DescriptionReader,
  blockSize: number[],
  level: number | undefined,
): GdalDescription["size"] {
  const [width, height] = ["X", "Y"].map((axis, index) => {
    const pixels = reader.integer(1, Number.MAX_SAFE_INTEGER, "DataWindow", `Size${axis}`);
    const tiles = reader.integer(1, 2 ** MAX_LEVEL, "DataWindow", `TileCount${axis}`);
    return pixels ?? (level === undefined ? undefined : (tiles ?? 1) * blockSize[index] * 2 ** level);
  });
  return width && height ? [width, height] : undefined;
}

function readAccess(reader: DescriptionReader): HttpOptions {
  const names = { UserAgent: "User-Agent", Referer: "Referer", Accept: "Accept" };
  const headers = Object.entries(names).flatMap(([tag, header]): [string, string][] => {
    const value = reader.text(tag)?.replace(/[^ -~]+/g, " ");
    return value ? [[header, value]] : [];
  });
  return {
    user: reader.text("UserPwd"),
    headers,
    connections: reader.integer(1, 1000, "MaxConnections"),
    timeoutSeconds: reader.integer(1, 86_400, "Timeout"),
  };
}

export function readGdalDescription(root: XmlElement, fileName: string): GdalDescription {
  const reader = new DescriptionReader(root, fileName);
  const kind = childAt(root, "Service")?.attributes.name?.trim().toUpperCase();
  if (kind !== "WMS" && kind !== "TMS") {
    const found = kind ? `The service is of the kind ${kind}` : "There is no <Service name=...>";
    throw reader.failure(`${found}. Only WMS and TMS services can be read.`);
  }
  const serverUrl = reader.text("Service", "ServerUrl") ?? "";
  if (!parseHttpUrl(serverUrl)) {
    throw reader.failure("<ServerUrl> must be a URL that starts with http:// or https://.");
  }
  const list = (name: string): string[] | undefined =>
    reader
      .text("Service", name)
      ?.split(",")
      .map((item) => item.trim());
  const side = (axis: string): number =>
    reader.integer(1, MAX_BLOCK_SIZE, `BlockSize${axis}`) ?? DEFAULT_BLOCK_SIZE[kind];
  const firstTile = (axis: string): number =>
    reader.integer(0, 2 ** MAX_LEVEL, "DataWindow", `Tile${axis}`) ?? 0;
  const version = readVersion(reader, kind);
  const blockSize: [number, number] = [side("X"), side("Y")];
  const tileLevel = reader.integer(0, MAX_LEVEL, "DataWindow", "TileLevel");
  const format = reader.text("Service", "ImageFormat") ?? reader.text("Service", "Format");
  return {
    kind,
    serverUrl,
    version,
    layers: list("Layers") ?? list("Layer") ?? [],
    styles: list("Styles") ?? [],
    format: format ?? (kind === "WMS" ? "image/jpeg" : "jpg"),
    transparent: /^(true|yes|on|1)$/i.test(reader.text("Service", "Transparent") ?? ""),
    ...readCrs(reader, version),
    northFirst: reader.text("Service", "BBoxOrder")?.startsWith("y"),
    bounds: readWindow(reader),
    size: readSize(reader, blockSize, tileLevel),
    blockSize,
    tileLevel: tileLevel ?? 0,
    firstTile: [firstTile("X"), firstTile("Y")],
    rowsFromTop: reader.text("DataWindow", "YOrigin")?.toLowerCase() === "top",
    blankStatuses: (reader.text("ZeroBlockHttpCodes") ?? "204").split(",").map(Number),
    access: readAccess(reader),
    warnings: reader.warnings.map((warning) => `${fileName}: ${warning}.`),
  };
}
