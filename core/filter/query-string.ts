/** Commas, slashes and colons are legal in a query, and people can read them. */
export function readable(parameters: URLSearchParams): string {
  return String(parameters).replace(/%2C|%2F|%3A/g, decodeURIComponent);
}
