// The site's base URL, as the client sees it through any proxies.
import type { IncomingMessage } from "node:http";
import type { TLSSocket } from "node:tls";
import { UsageError } from "../../core/errors.js";

const HOST = /^([\w.-]+|\[[\da-f:.]+\])(:\d{1,5})?$/i;
const PREFIX = /^(\/[\w.~%@+-]+)+$/;

/** Without a trailing slash. */
export function parsePublicUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.search || url.username) {
    throw new UsageError("--public-url must be the map's address, such as https://maps.example.org/places.");
  }
  return url.origin + url.pathname.replace(/\/+$/, "");
}

/** Each proxy appends to these headers, so the first value is from the proxy nearest the client. */
function firstValue(request: IncomingMessage, name: string): string | undefined {
  return request.headers[name]?.toString().split(",")[0].trim();
}

function forwarded(request: IncomingMessage, name: "host" | "proto"): string | undefined {
  const pattern = new RegExp(`(?:^|;)\\s*${name}="?([^";]+)`, "i");
  const standard = pattern.exec(firstValue(request, "forwarded") ?? "");
  return standard?.[1] ?? firstValue(request, `x-forwarded-${name}`);
}

/** `mountPath` is where another Express app has mounted ours. A malformed header is ignored. */
export function baseUrlFromHeaders(request: IncomingMessage, mountPath: string): string {
  const ownProtocol = (request.socket as TLSSocket).encrypted ? "https" : "http";
  const protocol = /^https?$/.exec(forwarded(request, "proto")?.toLowerCase() ?? "")?.[0] ?? ownProtocol;
  const hosts = [forwarded(request, "host"), request.headers.host];
  const host = hosts.find((name) => name && HOST.test(name)) ?? `localhost:${request.socket.localPort}`;
  const prefix = firstValue(request, "x-forwarded-prefix")?.replace(/\/+$/, "") ?? "";
  return `${protocol}://${host}${PREFIX.test(prefix) ? prefix : ""}${mountPath}`;
}
