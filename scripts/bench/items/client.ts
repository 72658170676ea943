// Asks for items without compression, as pgbench gets its rows.

import { once } from "node:events";
import { get } from "node:http";
import type { Bench } from "../suite.js";
import { median, timeEach } from "../timing.js";
import { measure } from "../wrk.js";

export const CLIENTS = 2;
export const SECONDS = 5;
const WARM_UP_SECONDS = 2;
/** Enough that a workload of new filters never comes round to one again. */
const MAX_PAGES_PER_SECOND = 2000;
const TIMED_PAGES = 21;
const NEWLINE = 10;

interface Items {
  features: { id: number }[];
  numberMatched: number;
  links: { rel: string; href: string }[];
}

export async function readItems(url: string): Promise<Items> {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${response.status} from ${url}: ${await response.text()}`);
  return (await response.json()) as Items;
}

async function download(url: string, onChunk: (chunk: Buffer) => void = () => {}): Promise<number> {
  const startedAt = performance.now();
  const [response] = await once(get(url), "response");
  await once(response.on("data", onChunk), "end");
  if (response.statusCode !== 200) throw new Error(`${response.statusCode} from ${url}`);
  return performance.now() - startedAt;
}

/** By wrk, which like pgbench takes next to no CPU from the two cores. */
export async function pageRate(bench: Bench, urlOf: (serial: number) => string): Promise<number> {
  let serial = 0;
  async function rateOver(seconds: number): Promise<number> {
    const urls = Array.from({ length: seconds * MAX_PAGES_PER_SECOND }, () => new URL(urlOf(++serial)));
    const paths = urls.map(({ pathname, search }) => pathname + search);
    return (await measure(bench, urls[0].origin, paths, { connections: CLIENTS, seconds })).perSecond;
  }
  await rateOver(WARM_UP_SECONDS);
  return rateOver(SECONDS);
}

async function medianMs(url: string): Promise<number> {
  return median(await timeEach(TIMED_PAGES, () => download(url)));
}

/** The first page, and the one that the `next` link leads to from the page at an offset. */
export async function deepPageMs(url: string, offset: number): Promise<{ first: number; last: number }> {
  const next = (await readItems(`${url}&offset=${offset}`)).links.find(({ rel }) => rel === "next");
  if (!next) throw new Error(`There is no page after offset ${offset}.`);
  return { first: await medianMs(url), last: await medianMs(next.href) };
}

/** Both formats give a feature to a line, and one or two lines more. */
export async function exportSeconds(url: string, features: number): Promise<number> {
  let lines = 0;
  const ms = await download(url, (chunk) => {
    for (let at = chunk.indexOf(NEWLINE); at >= 0; at = chunk.indexOf(NEWLINE, at + 1)) lines++;
  });
  if (lines <= features || lines > features + 2) throw new Error(`${url} gave ${lines} lines.`);
  return ms / 1000;
}
