// The description of the site, kept current while the page is open.
import type { SiteDescription, SiteLayer } from "../../core/api/site.js";
import { fetchJson } from "../data/request.js";
import { Store } from "./store.js";

const OPENING_RETRY_MS = 700;
const FAILED_RETRY_MS = 3000;

export const site = new Store<SiteDescription | undefined>(undefined);
/** Why the description could not be fetched. */
export const siteError = new Store<Error | undefined>(undefined);
/** Counts up to ask everything that failed to try again. */
export const attempt = new Store(0);

let latestRequest = 0;
let retry: number | undefined;

export async function refreshSite(): Promise<void> {
  const request = ++latestRequest;
  clearTimeout(retry);
  const answer = await fetchJson<SiteDescription>("api/site").catch((error: Error) => error);
  if (request !== latestRequest) return;
  if (answer instanceof Error) {
    siteError.set(answer);
    retry = window.setTimeout(refreshSite, FAILED_RETRY_MS);
    return;
  }
  siteError.set(undefined);
  if (answer.database !== "ready") {
    retry = window.setTimeout(
      refreshSite,
      answer.database === "opening" ? OPENING_RETRY_MS : FAILED_RETRY_MS,
    );
    // An outage does not take away the layers that the visitor is looking at.
    answer.layers = site.value?.layers ?? [];
  }
  if (JSON.stringify(answer) !== JSON.stringify(site.value)) site.set(answer);
}

export function tryAgain(): void {
  attempt.set(attempt.value + 1);
}

let isAttemptScheduled = false;

export function tryAgainSoon(): void {
  if (isAttemptScheduled) return;
  isAttemptScheduled = true;
  setTimeout(() => {
    isAttemptScheduled = false;
    tryAgain();
  }, FAILED_RETRY_MS);
}

export interface SiteProps {
  site: SiteDescription;
  /** Absent while there is none to show. */
  layer?: SiteLayer;
}
