// Filter changes on a million points against plain SQL, on both engines, and polygon tiles against ST_AsMVT.

import { join } from "node:path";
import {
  changeFilter,
  LAYER,
  newArea,
  newChoice,
  newWords,
  toQuery,
  VIEWS,
  type View,
} from "../filtering/changes.js";
import { checkSameAnswers, PlainSql } from "../filtering/plain-sql.js";
import { reportPolygons } from "../filtering/polygons.js";
import { pointsWorkload } from "../points-workload.js";
import { browserAgent, importLayer, type Site, withSite } from "../site.js";
import type { Bench } from "../suite.js";
import { median, percentile, timeEach } from "../timing.js";

const MILLION = 1_000_000;
const WARM_UP_CHANGES = 20;
const TIMED_CHANGES = 40;
const VISITORS = 50;
const CHANGES_PER_VISITOR = 6;

function inMs(milliseconds: number): string {
  return `${milliseconds.toFixed(milliseconds < 100 ? 1 : 0)} ms`;
}

function newSliders(): string {
  return toQuery(newChoice());
}

async function medianChange(site: Site, view: View, times: number, newQuery: () => string): Promise<number> {
  const agent = browserAgent();
  return median(await timeEach(times, () => changeFilter(site, agent, view, newQuery())));
}

/** The median for each view. */
async function timeViews(site: Site): Promise<number[]> {
  const medians: number[] = [];
  for (const view of VIEWS) {
    await medianChange(site, view, WARM_UP_CHANGES, newSliders);
    medians.push(await medianChange(site, view, TIMED_CHANGES, newSliders));
  }
  return medians;
}

async function withPoints<Result>(
  bench: Bench,
  { name, rows, url }: { name: string; rows: number; url?: string },
  use: (site: Site) => Promise<Result>,
): Promise<Result> {
  const flags = ["--data", join(bench.scratchDir, name), ...(url ? ["--database", url] : [])];
  await importLayer(flags, await pointsWorkload(bench.workDir, rows), LAYER);
  return withSite(flags, async (site) => {
    const { bytes, ms } = await site.awaitSnapshot(LAYER);
    const mibPerMillion = bytes / 2 ** 20 / (rows / MILLION);
    bench.report({
      name: `snapshot, ${name}`,
      ours: `${mibPerMillion.toFixed(0)} MiB for each million rows, built in ${(ms / 1000).toFixed(1)} s`,
      target: { text: "at most 150 MiB", met: mibPerMillion <= 150 },
    });
    return use(site);
  });
}

async function reportAgainstSql(bench: Bench, site: Site, plain: PlainSql, medians: number[]): Promise<void> {
  await plain.indexTable();
  for (const [index, view] of VIEWS.entries()) {
    const choice = newChoice();
    const answers = await changeFilter(site, browserAgent(), view, toQuery(choice));
    checkSameAnswers(answers, await plain.changeFilter(view, choice));
    const peer = median(await timeEach(5, () => plain.changeFilter(view, newChoice())));
    const ratio = peer / medians[index];
    bench.report({
      name: `filter change, ${view.name}`,
      ours: inMs(medians[index]),
      peer: `${inMs(peer)} (plain SQL)`,
      ratio: `${ratio.toFixed(0)}× faster`,
      target: { text: "at least 15×, with a goal of 50× and 50 ms", met: ratio >= 15 },
    });
  }
}

/** Each changes the filter again as soon as it has its answers. Any error ends the suite. */
async function reportVisitors(bench: Bench, site: Site): Promise<void> {
  const visits = Array.from({ length: VISITORS }, (_, visitor) => {
    const agent = browserAgent();
    const view = VIEWS[visitor % VIEWS.length];
    return timeEach(CHANGES_PER_VISITOR, () => changeFilter(site, agent, view, newSliders()));
  });
  const times = (await Promise.all(visits)).flat();
  bench.report({
    name: `filter change, ${VISITORS} visitors with no pause`,
    ours: `p50 ${inMs(median(times))}, p99 ${inMs(percentile(times, 0.99))}, no errors`,
  });
}

async function reportOtherChanges(bench: Bench, site: Site, plain: PlainSql): Promise<void> {
  const [state, city] = VIEWS;
  bench.report({ name: "new q=, state", ours: inMs(await medianChange(site, state, 5, newWords)) });
  bench.report({
    name: "new drawn polygon, densest city",
    ours: inMs(await medianChange(site, city, 15, newArea)),
  });
  const afterEdits: number[] = [];
  for (let id = 1; id <= 9; id++) {
    await plain.pool.query(`update mapsift_data.${LAYER} set price = price + 1 where fid = ${id}`);
    afterEdits.push(await medianChange(site, state, 1, newSliders));
  }
  bench.report({ name: "first filter change after an edit, state", ours: inMs(median(afterEdits)) });
}

async function measureServer(bench: Bench, site: Site, url: string): Promise<number[]> {
  const medians = await timeViews(site);
  const facets = await site.ask(`${LAYER}/facets`, browserAgent());
  const plain = new PlainSql(url, JSON.parse(facets.body().toString()));
  try {
    await reportAgainstSql(bench, site, plain, medians);
    await reportVisitors(bench, site);
    await reportOtherChanges(bench, site, plain);
  } finally {
    await plain.pool.end();
  }
  return medians;
}

function reportBeside(
  bench: Bench,
  name: string,
  medians: number[],
  baselines: number[],
  maxRatio: number,
): void {
  VIEWS.forEach((view, index) => {
    const ratio = medians[index] / baselines[index];
    bench.report({
      name: `filter change, ${view.name}, ${name}`,
      ours: inMs(medians[index]),
      peer: `${inMs(baselines[index])} (a million rows on the server)`,
      ratio: `${ratio.toFixed(2)}× the time`,
      target: { text: `at most ${maxRatio}×`, met: ratio <= maxRatio },
    });
  });
}

export async function run(bench: Bench): Promise<void> {
  const url = await bench.createDatabase();
  const baselines = await withPoints(bench, { name: "server", rows: MILLION, url }, (site) =>
    measureServer(bench, site, url),
  );
  await reportPolygons(bench);
  const embedded = { name: "embedded engine", rows: MILLION };
  reportBeside(bench, embedded.name, await withPoints(bench, embedded, timeViews), baselines, 1.5);
  if (!bench.full) return;
  const large = { name: "10 million rows", rows: 10 * MILLION, url: await bench.createDatabase() };
  reportBeside(bench, large.name, await withPoints(bench, large, timeViews), baselines, 11);
}
