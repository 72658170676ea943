// Who may write. The token counts only in the Authorization header, which a browser never adds by itself and
// which another site cannot send without a preflight that we refuse.
import { createHash, timingSafeEqual } from "node:crypto";
import { setTimeout } from "node:timers/promises";
import type { NextFunction, Request, RequestHandler, Response } from "express";
import { LRUCache } from "lru-cache";
import type { ServerContext } from "../../http/context.js";
import { HttpProblem } from "../../http/problem.js";

const UNTHROTTLED_FAILURES = 10;
const WINDOW_MS = 60_000;
/** Each request from a throttled address is delayed this long, and only MAX_WAITING may be delayed at once. */
const DELAY_MS = 1000;
const MAX_WAITING = 8;
/** A token this long cannot be guessed, so it is never delayed, even if a guesser shares its proxy. */
const STRONG_TOKEN_LENGTH = 20;

interface Failures {
  count: number;
  waiting: number;
}

function digestOf(token: Buffer): Buffer {
  return createHash("sha256").update(token).digest();
}

/** The key for throttling: the IPv4 address or the IPv6 /64. X-Forwarded-For is ignored, as a client can forge it. */
function addressOf(request: Request): string {
  const address = request.socket.remoteAddress ?? "";
  return address.includes(".") ? address : address.split("::")[0].split(":", 4).join(":");
}

function unauthorized(detail: string): HttpProblem {
  return new HttpProblem(401, detail, {}, { "WWW-Authenticate": 'Bearer realm="mapsift"' });
}

function throttled(): HttpProblem {
  const detail =
    "The token is wrong, or too many wrong ones came from this address. Check it, and try again.";
  return new HttpProblem(429, detail, {}, { "Retry-After": String(WINDOW_MS / 1000) });
}

function refuseWrites(): never {
  throw new HttpProblem(403, "Writing is off. Start the server with MAPSIFT_ADMIN_TOKEN to turn it on.");
}

export function requireToken({ adminToken, log }: ServerContext): RequestHandler {
  // A token read from a file often ends with a line break, which no header can carry.
  const token = adminToken?.trim();
  if (!token) return refuseWrites;
  const isStrong = token.length >= STRONG_TOKEN_LENGTH;
  if (!isStrong)
    log.warn(`MAPSIFT_ADMIN_TOKEN is short. Use ${STRONG_TOKEN_LENGTH} or more random characters.`);
  const expected = digestOf(Buffer.from(token));
  const failuresByAddress = new LRUCache<string, Failures>({ max: 10_000, ttl: WINDOW_MS });

  async function delay(failures: Failures): Promise<void> {
    if (failures.waiting >= MAX_WAITING) throw throttled();
    failures.waiting++;
    await setTimeout(DELAY_MS);
    failures.waiting--;
  }

  return async (request: Request, response: Response, next: NextFunction): Promise<void> => {
    response.setHeader("Cache-Control", "no-store");
    const given = /^Bearer +(.+)$/i.exec(request.headers.authorization ?? "")?.[1];
    if (!given) throw unauthorized("Send the admin token as the header Authorization: Bearer TOKEN.");
    // Node gives a header's bytes as Latin-1.
    const isCorrect = timingSafeEqual(digestOf(Buffer.from(given, "latin1")), expected);
    const address = addressOf(request);
    const failures = failuresByAddress.get(address) ?? { count: 0, waiting: 0 };
    const isThrottled = failures.count >= UNTHROTTLED_FAILURES;
    if (!isCorrect) {
      if (++failures.count === UNTHROTTLED_FAILURES) log.warn({ address }, "throttling wrong admin tokens");
      failuresByAddress.set(address, failures);
    }
    if (isThrottled && !(isCorrect && isStrong)) await delay(failures);
    if (!isCorrect) throw isThrottled ? throttled() : unauthorized("That is not the admin token.");
    next();
  };
}
