// The address of a map service, and the WMS parameters that were pasted with it.
import { UsageError } from "../../core/errors.js";
import { parseHttpUrl } from "../../core/io/url.js";

/** What each request sets for itself, and so is dropped from a pasted URL. */
const REQUEST_PARAMETERS = new Set([
  ...["service", "request", "version", "wmtver", "acceptversions", "updatesequence", "exceptions"],
  ...["layers", "styles", "srs", "crs", "bbox", "width", "height", "format", "transparent"],
]);

export function parseServiceUrl(text: string): URL {
  const url = parseHttpUrl(text);
  if (!url) throw new UsageError("The service's address must be a URL that starts with http:// or https://.");
  url.hash = "";
  return url;
}

/** WMS parameter names ignore case. */
export function parameterOf(url: URL, name: string): string | undefined {
  return [...url.searchParams].findLast(([key]) => key.toLowerCase() === name)?.[1] || undefined;
}

/** The parameters that belong to the server, such as `map` or `TIME`, and go with every request. */
export function vendorParameters(url: URL): [string, string][] {
  return [...url.searchParams].filter(([name]) => !REQUEST_PARAMETERS.has(name.toLowerCase()));
}

/** The URL's `user:password`. A part that is not percent-encoded UTF-8, such as `50%de`, is taken as typed. */
export function userOf({ username, password }: URL): string | undefined {
  function decode(part: string): string {
    try {
      return decodeURIComponent(part);
    } catch {
      return part;
    }
  }
  return username || password ? `${decode(username)}:${decode(password)}` : undefined;
}
