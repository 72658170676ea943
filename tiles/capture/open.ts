// Recognises a service from its URL or its file, and opens it.

import { open, readFile, stat } from "node:fs/promises";
import { basename } from "node:path";
import { InputError, UsageError } from "../../core/errors.js";
import { HttpClient, type HttpOptions, RequestError } from "../../core/io/http.js";
import { isUrl, withoutSecrets, withQuery } from "../../core/io/url.js";
import { childAt, childrenNamed, parseXml, type XmlElement } from "../../core/io/xml.js";
import { formatMebibytes } from "../../core/text/counts.js";
import { hasRasterExtension } from "../formats/registry.js";
import { type Capabilities, isWmsCapabilities, readCapabilities } from "./capabilities.js";
import { type GdalDescription, readGdalDescription } from "./gdal-description.js";
import { gdalService } from "./gdal-service.js";
import type { MapOptions } from "./get-map.js";
import { readException, refusalOf, tryXml } from "./refusal.js";
import type { Service } from "./service.js";
import { parameterOf, parseServiceUrl, userOf, vendorParameters } from "./service-url.js";
import { wmsService } from "./wms-service.js";

const MAX_FILE_BYTES = 64 * 2 ** 20;

export type ServiceDocument =
  | { kind: "wms"; capabilities: Capabilities }
  | { kind: "gdal"; description: GdalDescription }
  | { kind: "wmts"; title: string; layers: { name: string; title: string }[] };

export interface ServiceOptions extends MapOptions {
  access?: HttpOptions;
}

/** Gives undefined for XML of any other kind. */
export function readServiceDocument(root: XmlElement, name: string): ServiceDocument | undefined {
  if (isWmsCapabilities(root)) return { kind: "wms", capabilities: readCapabilities(root) };
  if (/^GDAL_WMS$/i.test(root.name)) return { kind: "gdal", description: readGdalDescription(root, name) };
  const namespaces = Object.values(root.attributes).join(" ");
  if (root.name !== "Capabilities" || !/wmts/i.test(namespaces)) return undefined;
  const layers = childrenNamed(childAt(root, "Contents"), "Layer").map((layer) => ({
    name: childAt(layer, "Identifier")?.text ?? "",
    title: childAt(layer, "Title")?.text ?? "",
  }));
  return { kind: "wmts", title: childAt(root, "ServiceIdentification", "Title")?.text ?? "", layers };
}

async function startsLikeXml(path: string): Promise<boolean> {
  const file = await open(path);
  const { buffer, bytesRead } = await file.read(Buffer.alloc(64)).finally(() => file.close());
  return /^[\s\0\xEF\xBB\xBF\xFE\xFF]*</.test(buffer.toString("latin1", 0, bytesRead));
}

/** Tells a service from a raster, with no request: a URL is a service unless its path has a raster's extension. */
export async function isService(input: string): Promise<boolean> {
  if (isUrl(input)) return URL.canParse(input) && !hasRasterExtension(new URL(input).pathname);
  return startsLikeXml(input).catch(() => /\.xml$/i.test(input));
}

function clientFor(url: URL, given: HttpOptions = {}, fromFile: HttpOptions = {}): HttpClient {
  return new HttpClient(url, {
    ...given,
    user: given.user ?? fromFile.user ?? userOf(url),
    headers: [...(fromFile.headers ?? []), ...(given.headers ?? [])],
    connections: given.connections ?? fromFile.connections,
    timeoutSeconds: given.timeoutSeconds ?? fromFile.timeoutSeconds,
  });
}

async function fetchDocument(url: URL, options: ServiceOptions): Promise<ServiceDocument> {
  const isWmts = /^wmts$/i.test(parameterOf(url, "service") ?? "") || /\/wmts\/?$/i.test(url.pathname);
  const version = isWmts ? "1.0.0" : (options.version ?? parameterOf(url, "version") ?? "1.3.0");
  const request = withQuery(url, [
    ...vendorParameters(url),
    ...(options.parameters ?? []),
    ["SERVICE", isWmts ? "WMTS" : "WMS"],
    ["VERSION", version],
    ["REQUEST", "GetCapabilities"],
  ]);
  const name = withoutSecrets(url);
  let refusesVersion = false;
  try {
    return await clientFor(url, options.access).get(request, (response) => {
      const root = tryXml(response.body);
      const exception = readException(root);
      refusesVersion = /version/i.test(`${exception?.code} ${exception?.text}`);
      const document = root && response.status === 200 && readServiceDocument(root, name);
      // A GDAL_WMS file from a server could send the user's credentials to any address.
      if (document && document.kind !== "gdal") return document;
      throw refusalOf(response, "a whole WMS capabilities document");
    });
  } catch (error) {
    if (!(error instanceof RequestError)) throw error;
    // A server should answer with the version that it has, but old ones refuse instead.
    if (version === "1.3.0" && !options.version && refusesVersion)
      return fetchDocument(url, { ...options, version: "1.1.1" });
    throw new InputError(`Cannot read the capabilities of ${name}: ${error.message}`);
  }
}

async function readDocumentFile(path: string): Promise<ServiceDocument> {
  // The text is not repeated, as it may hold a password.
  if (path.includes("://"))
    throw new UsageError("Give the service's plain URL, which starts with http:// or https://.");
  const name = basename(path);
  const stats = await stat(path).catch(() => undefined);
  if (!stats?.isFile()) throw new InputError(`${path} is neither a file nor an http(s) URL.`);
  if (stats.size > MAX_FILE_BYTES)
    throw new InputError(`${name} is larger than ${formatMebibytes(MAX_FILE_BYTES)}.`);
  const root = parseXml(await readFile(path), name);
  const document = readServiceDocument(root, name);
  if (document) return document;
  const exception = readException(root);
  if (exception) throw new InputError(`${name} is a server's error report: ${exception.text}`);
  throw new InputError(
    `${name} is XML of the kind <${root.name}>. Give a GDAL_WMS file or the URL of a WMS.`,
  );
}

export function loadServiceDocument(input: string, options: ServiceOptions): Promise<ServiceDocument> {
  return isUrl(input) ? fetchDocument(parseServiceUrl(input), options) : readDocumentFile(input);
}

export async function openService(
  input: string,
  options: ServiceOptions,
  warn: (message: string) => void,
): Promise<Service> {
  const document = await loadServiceDocument(input, options);
  if (document.kind === "wmts") {
    throw new InputError(
      "This is a WMTS, not a WMS. Give the server's WMS URL, or describe its tiles in a GDAL_WMS file as a TMS service.",
    );
  }
  if (document.kind === "gdal") {
    const { description } = document;
    for (const warning of description.warnings) warn(warning);
    const client = clientFor(new URL(description.serverUrl), options.access, description.access);
    return gdalService(description, client, options);
  }
  const url = parseServiceUrl(isUrl(input) ? input : (document.capabilities.getMapUrl ?? ""));
  return wmsService(url, clientFor(url, options.access), document.capabilities, options);
}
