// The admin token, and the requests that carry it.

import type { StaffLimits } from "../../../core/api/edits.js";
import { type Problem, parseBody, RequestError } from "../../data/request.js";
import { t } from "../../messages/staff.js";
import { storeToken } from "../../state/sign-in.js";
import { Store } from "../../state/store.js";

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

/** Uses XMLHttpRequest, as fetch does not report the progress of an upload. */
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
      const response = parseBody(http.responseText);
      const detail = status === 413 ? t("staff.proxyLimit") : undefined;
      if (status >= 200 && status < 300)
        resolve({ body: response as Body, etag: http.getResponseHeader("ETag") ?? "" });
      else reject(new RequestError(status, (response as Problem) ?? { detail }));
    };
    http.send(body);
  });
}

export function isRefusedToken(error: unknown): boolean {
  return error instanceof RequestError && (error.status === 401 || error.status === 429);
}

export async function signIn(token: string): Promise<void> {
  const { body: limits } = await request<StaffLimits>(token, "GET", "api/site/staff", {});
  storeToken(token);
  session.set({ token, limits });
}

export function signOut(): void {
  storeToken(undefined);
  session.set(undefined);
}

/** If the token is refused, this asks for the new one, and leaves any open form as it is. */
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
    throw new RequestError(401, { detail: t("signIn.again") });
  }
}
