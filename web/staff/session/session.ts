// The admin token, and the requests that carry it. It is kept for this tab alone, and never in a cookie.
import type { FieldError, StaffLimits } from "../../../core/api/edits.js";
import { RequestError } from "../../data/request.js";
import { STAFF_STORAGE_KEY } from "../../state/sign-in.js";
import { Store } from "../../state/store.js";

export interface Problem {
  detail?: string;
  errors?: FieldError[];
  parameter?: string;
  choices?: string[];
}

export class WriteError extends RequestError {
  constructor(
    status: number,
    readonly problem: Problem,
  ) {
    super(status, problem.detail ?? `The server answered ${status}.`);
  }
}

export interface SendOptions {
  /** Text goes as GeoJSON. */
  body?: string | Blob;
  ifMatch?: string;
  signal?: AbortSignal;
  onProgress?(fractionSent: number): void;
}

export interface Reply<Body> {
  body: Body;
  etag: string;
}

/** Absent while signed out. */
export const session = new Store<{ token: string; limits: StaffLimits } | undefined>(undefined);
export const isAskingForToken = new Store(false);

const NO_ANSWER = "The server cannot be reached. Check your connection.";
const TOO_LARGE_FOR_PROXY = "A proxy in front of the server refuses a file this large.";

function keepToken(token: string | undefined): void {
  try {
    if (token) sessionStorage.setItem(STAFF_STORAGE_KEY, token);
    else sessionStorage.removeItem(STAFF_STORAGE_KEY);
  } catch {
    // With no storage, signing in lasts until the page is reloaded.
  }
}

export function keptToken(): string | undefined {
  try {
    return sessionStorage.getItem(STAFF_STORAGE_KEY) ?? undefined;
  } catch {
    return undefined;
  }
}

/** A form must show a bigint's own digits. A proxy's error page is no JSON, and gives nothing. */
function parseAnswer(text: string): unknown {
  try {
    return JSON.parse(text, (_name, value, context?: { source?: string }) =>
      Number.isInteger(value) && !Number.isSafeInteger(value) ? (context?.source ?? value) : value,
    );
  } catch {
    return undefined;
  }
}

/** By XMLHttpRequest, as fetch cannot tell how far an upload has come. */
function request<Body>(
  token: string,
  method: string,
  url: string,
  options: SendOptions,
): Promise<Reply<Body>> {
  const { body, ifMatch, signal, onProgress } = options;
  const http = new XMLHttpRequest();
  http.open(method, url);
  // A header holds bytes, so a token with other letters goes as UTF-8.
  http.setRequestHeader("Authorization", `Bearer ${String.fromCharCode(...new TextEncoder().encode(token))}`);
  if (typeof body === "string") http.setRequestHeader("Content-Type", "application/geo+json");
  if (ifMatch) http.setRequestHeader("If-Match", ifMatch);
  if (onProgress) http.upload.onprogress = ({ loaded, total }): void => onProgress(loaded / total);
  signal?.addEventListener("abort", () => http.abort());
  return new Promise((resolve, reject) => {
    http.onloadend = (): void => {
      const { status } = http;
      const response = parseAnswer(http.responseText);
      const detail = { 0: NO_ANSWER, 413: TOO_LARGE_FOR_PROXY }[status];
      if (status >= 200 && status < 300)
        resolve({ body: response as Body, etag: http.getResponseHeader("ETag") ?? "" });
      else reject(new WriteError(status, (response as Problem) ?? { detail }));
    };
    http.send(body);
  });
}

export function isRefusedToken(error: unknown): boolean {
  return error instanceof RequestError && (error.status === 401 || error.status === 429);
}

export async function signIn(token: string): Promise<void> {
  const { body: limits } = await request<StaffLimits>(token, "GET", "api/site/staff", {});
  keepToken(token);
  session.set({ token, limits });
}

export function signOut(): void {
  keepToken(undefined);
  session.set(undefined);
}

/** Where the token is no longer good, it asks for the new one, and leaves any open form as it is. */
export async function send<Body>(
  method: string,
  url: string,
  options: SendOptions = {},
): Promise<Reply<Body>> {
  try {
    return await request<Body>(session.value?.token ?? "", method, url, options);
  } catch (error) {
    if (!isRefusedToken(error)) throw error;
    signOut();
    isAskingForToken.set(true);
    throw new WriteError(401, { detail: "Sign in again, and then try once more." });
  }
}

export function megabytes(bytes: number): string {
  return `${Math.round(bytes / 2 ** 20).toLocaleString("en")} MiB`;
}
