// URLs as people paste them: often with a query, and sometimes with a password or a key in it.
import { InputError } from "../errors.js";

type QueryParameters = Iterable<readonly [name: string, value: string]>;

const SECRET_NAME = /key|token|secret|pass(word|wd)?$|pwd|auth|signature|^sig$|credential|session/i;

export function isUrl(location: string): boolean {
  return /^https?:\/\//i.test(location);
}

/** Gives undefined for anything but a valid http(s) URL. */
export function parseHttpUrl(text: string): URL | undefined {
  return isUrl(text) && URL.canParse(text) ? new URL(text) : undefined;
}

/** The URL without its password or its query, which may be a signature. */
export function publicName(location: string): string {
  const url = parseHttpUrl(location);
  if (!url) throw new InputError("The input starts like a URL, but is not a valid one.");
  return url.origin + url.pathname;
}

export function secretsIn(parameters: QueryParameters): string[] {
  return [...parameters].filter(([name]) => SECRET_NAME.test(name)).map(([, value]) => value);
}

/** Some servers take `+` and an escaped comma literally, which rules out URLSearchParams' own encoding. */
function encode(text: string): string {
  return encodeURIComponent(text).replace(/%2C|%3A|%2F/g, decodeURIComponent);
}

/** The address with this query in place of its own, and no password. Of equal names the last one counts. */
export function withQuery(address: URL, parameters: QueryParameters): URL {
  const pairs = new Map<string, string>();
  for (const [name, value] of parameters) pairs.set(name.toLowerCase(), `${encode(name)}=${encode(value)}`);
  const url = new URL(address.origin);
  url.pathname = address.pathname;
  url.search = [...pairs.values()].join("&");
  return url;
}

/** The URL without its password, or any parameter whose name suggests a secret. It may be shown and stored. */
export function withoutSecrets(url: URL): string {
  const harmless = [...url.searchParams].filter(([name]) => !SECRET_NAME.test(name));
  // The braces of a tile template read better as they were written.
  return withQuery(url, harmless).href.replace(/%7[BD]/g, decodeURIComponent);
}
