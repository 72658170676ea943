// A URL as people paste it: often with a query, and sometimes with a password or a key in it.
import { UsageError } from "../../core/errors.js";
import { isUrl } from "../bytes/byte-source.js";

export type Parameters = Iterable<readonly [name: string, value: string]>;

const SECRET_NAME = /key|token|secret|pass(word|wd)?$|pwd|auth|signature|^sig$|credential|session/i;

/** What each request sets for itself, and so is dropped from a pasted URL. */
const REQUEST_PARAMETERS = new Set([
  ...["service", "request", "version", "wmtver", "acceptversions", "updatesequence", "exceptions"],
  ...["layers", "styles", "srs", "crs", "bbox", "width", "height", "format", "transparent"],
]);

export function parseServiceUrl(text: string): URL {
  if (!isUrl(text) || !URL.canParse(text)) {
    throw new UsageError("The service's address must be a URL that starts with http:// or https://.");
  }
  const url = new URL(text);
  url.hash = "";
  return url;
}

function decodeLeniently(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** As `user:password`. */
export function userOf(url: URL): string | undefined {
  if (!url.username && !url.password) return undefined;
  return `${decodeLeniently(url.username)}:${decodeLeniently(url.password)}`;
}

/** WMS parameter names ignore case. */
export function parameterOf(url: URL, name: string): string | undefined {
  return [...url.searchParams].findLast(([key]) => key.toLowerCase() === name)?.[1] || undefined;
}

/** The parameters that belong to the server, such as `map` or `TIME`, and go with every request. */
export function vendorParameters(url: URL): [string, string][] {
  return [...url.searchParams].filter(([name]) => !REQUEST_PARAMETERS.has(name.toLowerCase()));
}

export function secretsIn(parameters: Parameters): string[] {
  return [...parameters].filter(([name]) => SECRET_NAME.test(name)).map(([, value]) => value);
}

/** Some servers take `+` and an escaped comma literally, which rules out URLSearchParams' own encoding. */
function encode(text: string): string {
  return encodeURIComponent(text).replace(/%2C|%3A|%2F/g, decodeURIComponent);
}

/** The address with this query in place of its own, and no password. Of equal names the last one counts. */
export function withQuery(address: URL, parameters: Parameters): URL {
  const pairs = new Map<string, string>();
  for (const [name, value] of parameters) pairs.set(name.toLowerCase(), `${encode(name)}=${encode(value)}`);
  const url = new URL(address.origin);
  url.pathname = address.pathname;
  url.search = [...pairs.values()].join("&");
  return url;
}

/** The form of a URL that may be shown and stored. */
export function withoutSecrets(url: URL): string {
  const harmless = [...url.searchParams].filter(([name]) => !SECRET_NAME.test(name));
  // The braces of a tile template read better as they were written.
  return withQuery(url, harmless).href.replace(/%7[BD]/g, decodeURIComponent);
}
