import { setTimeout as sleep } from "node:timers/promises";
import { errorMessage, InputError } from "../../core/errors.js";
import { TaskQueue } from "../../core/io/task-queue.js";

/** From a server that ignores ranges, a file up to this size is taken whole. */
export const MAX_WHOLE_BYTES = 128 * 2 ** 20;
const RETRY_DELAYS_MS = [200, 800, 3000];
const MAX_RETRY_AFTER_MS = 30_000;
const SILENCE_MS = 30_000;
const MAX_CONNECTIONS = 6;

export interface RangeAnswer {
  /** The range, or the whole file. */
  bytes: Uint8Array;
  size: number;
  version: string;
}

/** A failure that may pass. */
class TransientError extends Error {
  constructor(
    message: string,
    readonly waitMs = 0,
  ) {
    super(message);
  }
}

/** The URL without its password or its query, which may be a signature. */
export function publicName(location: string): string {
  if (!URL.canParse(location)) throw new InputError("The input starts like a URL, but is not a valid one.");
  const { origin, pathname } = new URL(location);
  return origin + pathname;
}

function toRequest(location: string, start: number, end: number): [URL, Record<string, string>] {
  const url = new URL(location);
  const headers: Record<string, string> = { range: `bytes=${start}-${end - 1}`, "user-agent": "mapsift" };
  if (url.username || url.password) {
    const credentials = `${unescape(url.username)}:${unescape(url.password)}`;
    headers.authorization = `Basic ${Buffer.from(credentials, "latin1").toString("base64")}`;
    [url.username, url.password] = ["", ""];
  }
  return [url, headers];
}

async function readBody(
  response: Response,
  limit: number,
  onData: () => void,
): Promise<Uint8Array | undefined> {
  if (Number(response.headers.get("content-length")) > limit) return undefined;
  const parts: Uint8Array[] = [];
  let length = 0;
  for await (const part of response.body ?? []) {
    length += part.length;
    if (length > limit) return undefined;
    parts.push(part);
    onData();
  }
  return new Uint8Array(Buffer.concat(parts));
}

function refuseFailure(response: Response, name: string): void {
  const { status } = response;
  if (status === 408 || status === 429 || status >= 500) {
    throw new TransientError(`HTTP ${status}`, 1000 * (Number(response.headers.get("retry-after")) || 0));
  }
  if (status === 401 || status === 403) {
    throw new InputError(
      `${name} answered HTTP ${status}. Give a signed URL, or one with user:password@ before the host.`,
    );
  }
  if (status !== 200 && status !== 206) throw new InputError(`${name} answered HTTP ${status}.`);
}

async function requestOnce(location: string, start: number, end: number): Promise<RangeAnswer | undefined> {
  const name = publicName(location);
  const [url, headers] = toRequest(location, start, end);
  const abort = new AbortController();
  const silence = setTimeout(() => abort.abort(new Error("the server went silent")), SILENCE_MS);
  try {
    const response = await fetch(url, { headers, signal: abort.signal });
    if (response.status === 404 || response.status === 410) return undefined;
    refuseFailure(response, name);
    // Mirrors behind one name often agree on the time but not on the ETag.
    const version = response.headers.get("last-modified") ?? response.headers.get("etag") ?? "";
    const isWhole = response.status === 200;
    const bytes = await readBody(response, isWhole ? MAX_WHOLE_BYTES : end - start, () => silence.refresh());
    if (isWhole && bytes) return { bytes, size: bytes.length, version };
    const range = /^bytes (\d+)-\d+\/(\d+)$/.exec(response.headers.get("content-range") ?? "");
    if (!bytes || !range || Number(range[1]) !== start) {
      throw new InputError(`The server of ${name} does not answer range requests. Download the file first.`);
    }
    const size = Number(range[2]);
    if (bytes.length !== Math.min(end, size) - start) throw new TransientError("the answer was cut short");
    return { bytes, size, version };
  } finally {
    clearTimeout(silence);
    abort.abort();
  }
}

async function requestWithRetries(
  location: string,
  start: number,
  end: number,
): Promise<RangeAnswer | undefined> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await requestOnce(location, start, end);
    } catch (error) {
      if (error instanceof InputError) throw error;
      if (attempt === RETRY_DELAYS_MS.length) {
        throw new InputError(
          `Could not read ${publicName(location)}: ${errorMessage((error as Error).cause ?? error)}.`,
        );
      }
      const asked = error instanceof TransientError ? Math.min(error.waitMs, MAX_RETRY_AFTER_MS) : 0;
      await sleep(Math.max(asked, RETRY_DELAYS_MS[attempt]));
    }
  }
}

const connections = new TaskQueue(MAX_CONNECTIONS);

/** The bytes from `start` up to `end`, or undefined if there is no such file. Passing failures are retried. */
export function requestRange(location: string, start: number, end: number): Promise<RangeAnswer | undefined> {
  return connections.run(() => requestWithRetries(location, start, end));
}
