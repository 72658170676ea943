// Asks one server politely, and tries again where that may help.
import { setTimeout as sleep } from "node:timers/promises";
import { errorCode, errorMessage, InputError } from "../../core/errors.js";
import { secretsIn } from "./service-url.js";

const MAX_RESPONSE_BYTES = 128 * 2 ** 20;
const MAX_REDIRECTS = 5;
const MAX_MESSAGE_LENGTH = 600;
const FIRST_BACK_OFF_MS = 500;
const MAX_BACK_OFF_MS = 30_000;
const MAX_RETRY_AFTER_MS = 600_000;
/** Anything shorter would blank out parts of ordinary words and numbers. */
const MIN_HIDDEN_SECRET_LENGTH = 4;

export interface Access {
  /** As `user:password`, for basic authentication. */
  user?: string;
  headers?: [name: string, value: string][];
  /** Default: 2. */
  connections?: number;
  /** Default: no limit. */
  requestsPerSecond?: number;
  /** For one request, to its last byte. Default: 60. */
  timeoutSeconds?: number;
  /** Default: 3. */
  retries?: number;
}

export interface Answer {
  status: number;
  body: Buffer;
}

/** A request that gave no usable answer. The message holds the server's own words. */
export class RequestFailure extends InputError {
  override name = "RequestFailure";

  constructor(
    message: string,
    readonly worthRetrying: boolean,
  ) {
    super(message);
  }
}

function retryAfterMs(header: string | null): number {
  if (header === null) return 0;
  const wait = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isNaN(wait) ? 0 : wait;
}

async function readBody(response: Response): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of response.body ?? []) {
    length += chunk.length;
    if (length > MAX_RESPONSE_BYTES) {
      throw new RequestFailure(`the answer is larger than ${MAX_RESPONSE_BYTES / 2 ** 20} MiB`, false);
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export class ServiceClient {
  readonly connections: number;
  /** Only the origin that the user named gets these, wherever it redirects to. */
  private readonly privateHeaders = new Headers();
  private readonly secrets: string[] = [];
  private nextStartAt = 0;
  private pausedUntil = 0;
  /** Set once the server has asked for a longer rest than is worth waiting out. */
  private dismissal?: RequestFailure;

  constructor(
    private readonly origin: string,
    private readonly access: Access,
  ) {
    this.connections = access.connections ?? 2;
    if (access.user) {
      const encoded = Buffer.from(access.user).toString("base64");
      this.privateHeaders.set("Authorization", `Basic ${encoded}`);
      this.secrets.push(encoded, access.user.slice(access.user.indexOf(":") + 1));
    }
    for (const [name, value] of access.headers ?? []) {
      this.privateHeaders.set(name, value);
      if (!/^(user-agent|referer|accept.*)$/i.test(name))
        this.secrets.push(value, ...value.split(" ").slice(1));
    }
  }

  /** Gives what `check` makes of the answer. `check` throws a RequestFailure to reject it. */
  async get<Result>(url: URL, check: (answer: Answer) => Result | Promise<Result>): Promise<Result> {
    for (let attempt = 0; ; attempt++) {
      await this.waitForTurn();
      try {
        return await check(await this.exchange(url));
      } catch (error) {
        if (!(error instanceof RequestFailure)) throw error;
        if (!error.worthRetrying || attempt >= (this.access.retries ?? 3)) {
          const message = this.hideSecrets(error.message, url);
          const shown =
            message.length > MAX_MESSAGE_LENGTH ? `${message.slice(0, MAX_MESSAGE_LENGTH)}…` : message;
          throw new RequestFailure(shown, error.worthRetrying);
        }
      }
      const backOffMs = Math.min(MAX_BACK_OFF_MS, FIRST_BACK_OFF_MS * 2 ** attempt);
      await sleep(backOffMs * (0.75 + Math.random() / 2));
    }
  }

  /** Error pages often repeat the request that they refuse. */
  private hideSecrets(message: string, url: URL): string {
    const secrets = [...this.secrets, ...secretsIn(url.searchParams)];
    return secrets
      .filter((secret) => secret.length >= MIN_HIDDEN_SECRET_LENGTH)
      .flatMap((secret) => [secret, encodeURIComponent(secret)])
      .sort((first, second) => second.length - first.length)
      .reduce((text, secret) => text.replaceAll(secret, "***"), message);
  }

  private async waitForTurn(): Promise<void> {
    for (;;) {
      if (this.dismissal) throw this.dismissal;
      const waitMs = Math.max(this.nextStartAt, this.pausedUntil) - performance.now();
      if (waitMs <= 0) break;
      await sleep(Math.ceil(waitMs));
    }
    this.nextStartAt = performance.now() + 1000 / (this.access.requestsPerSecond ?? Infinity);
  }

  private async exchange(url: URL): Promise<Answer> {
    const timeoutSeconds = this.access.timeoutSeconds ?? 60;
    const signal = AbortSignal.timeout(Math.ceil(timeoutSeconds * 1000));
    try {
      const response = await this.followRedirects(url, signal);
      const body = await readBody(response);
      if (!response.ok) this.obeyRetryAfter(response);
      return { status: response.status, body };
    } catch (error) {
      if (error instanceof RequestFailure) throw error;
      if (signal.aborted)
        throw new RequestFailure(`no answer within ${timeoutSeconds} s (see --timeout)`, true);
      const cause = (error as Error).cause ?? error;
      throw new RequestFailure(`the connection failed (${errorMessage(cause) || errorCode(cause)})`, true);
    }
  }

  /** The pause holds for every connection, as it is the server that asks for rest. */
  private obeyRetryAfter(response: Response): void {
    const waitMs = retryAfterMs(response.headers.get("retry-after"));
    if (waitMs > MAX_RETRY_AFTER_MS) {
      const minutes = Math.ceil(waitMs / 60_000);
      const message = `HTTP ${response.status}: the server asks to come back in ${minutes} min`;
      this.dismissal = new RequestFailure(message, false);
      throw this.dismissal;
    }
    this.pausedUntil = Math.max(this.pausedUntil, performance.now() + waitMs);
  }

  private isTrusted(url: URL): boolean {
    return url.origin === this.origin || url.origin === this.origin.replace(/^http:/, "https:");
  }

  private async followRedirects(first: URL, signal: AbortSignal): Promise<Response> {
    let url = first;
    for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
      const headers = new Headers(this.isTrusted(url) ? this.privateHeaders : undefined);
      if (!headers.has("User-Agent")) headers.set("User-Agent", "mapsift");
      const response = await fetch(url, { headers, signal, redirect: "manual" });
      const location = response.headers.get("location");
      if (response.status < 300 || response.status >= 400 || location === null) return response;
      await response.body?.cancel();
      url = new URL(location, url);
    }
    throw new RequestFailure(`the server redirected more than ${MAX_REDIRECTS} times`, false);
  }
}
