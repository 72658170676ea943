import { join } from "node:path";
import { type Browser, chromium, type Page } from "playwright-core";
import { InputError } from "../../../core/errors.js";
import { unpackTable } from "../../demo/baked.js";
import { CHROMIUM_FLAGS, findChromium } from "../chromium.js";
import { countBytes } from "../page/meter.js";
import { pointsWorkload } from "../points-workload.js";
import { importLayer, withSite } from "../site.js";
import type { Bench } from "../suite.js";
import { median } from "../timing.js";

const BUDGET_BYTES = 700_000;
const WARM_UP_MOVES = 3;
const TIMED_MOVES = 15;
const RENDERERS = { maplibre: "MapLibre", ol: "OpenLayers" };

const USABLE = ".app:has(.card):has(.map-foot):not(:has([aria-busy=true]))";
// This runs in the browser, and is text because this program is compiled without the browser's types.
/** Gives the milliseconds from a key press on the focused handle until the counts, and then the map, are done. */
const TIME_MOVE = `(async () => {
  const until = (selector) => new Promise((resolve) => {
    const element = document.querySelector(selector);
    let wasBusy = false;
    const watcher = new MutationObserver(() => {
      if (element.ariaBusy === "true") wasBusy = true;
      else if (wasBusy) resolve(performance.now() - start, watcher.disconnect());
    });
    watcher.observe(element, { attributeFilter: ["aria-busy"] });
  });
  const done = Promise.all([until(".count"), until(".map")]);
  const start = performance.now();
  document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight" }));
  return done;
})()`;

async function openUsable(browser: Browser, url: string): Promise<Page> {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, locale: "en-US" });
  page.setDefaultTimeout(120_000);
  await page.goto(url);
  await page.locator(USABLE).waitFor();
  return page;
}

async function reportBytes(bench: Bench, browser: Browser, origin: string): Promise<void> {
  const inKb = (bytes: number): string => `${Math.round(bytes / 1000)} KB`;
  const cases = [
    ["maplibre", "Brotli", "gzip, br"],
    ["maplibre", "gzip alone", "gzip"],
    ["ol", "Brotli", "gzip, br"],
  ] as const;
  for (const [renderer, name, encodings] of cases) {
    const bytesOf = (layer: string): Promise<number> =>
      countBytes(origin, encodings, async (proxy) => {
        await (await openUsable(browser, `${proxy}/?layer=${layer}&renderer=${renderer}`)).close();
      });
    const [large, small] = [await bytesOf("million"), await bytesOf("apartments")];
    bench.report({
      name: `first usable view, ${RENDERERS[renderer]}, ${name}`,
      ours: inKb(large),
      peer: `${inKb(small)} (the demo's apartments)`,
      ratio: `${(large / small).toFixed(2)}×`,
      target: { text: "at most 700 KB and 1.5×", met: large <= BUDGET_BYTES && large <= 1.5 * small },
    });
  }
}

async function checkShown(page: Page, origin: string, before: Buffer): Promise<void> {
  const minPrice = await page.locator(":focus").getAttribute("aria-valuenow");
  const answer = await fetch(`${origin}/api/collections/million/items?limit=0&price=${minPrice}..`);
  const { numberMatched } = (await answer.json()) as { numberMatched: number };
  const shown = await page.locator(".count strong").textContent();
  if (shown !== numberMatched.toLocaleString("en-US"))
    throw new Error(`The page shows ${shown} of ${numberMatched}.`);
  if (before.equals(await page.locator(".map").screenshot())) throw new Error("The map has not changed.");
}

async function reportSlider(bench: Bench, browser: Browser, origin: string): Promise<void> {
  for (const [renderer, name] of Object.entries(RENDERERS)) {
    const page = await openUsable(browser, `${origin}/?layer=million&renderer=${renderer}`);
    const before = await page.locator(".map").screenshot();
    // Each renderer gets bounds that the server has never been asked for.
    const handle = page.getByRole("slider", { name: "Price minimum" });
    for (let jump = 0; jump < (renderer === "ol" ? 3 : 1); jump++) await handle.press("PageUp");
    const moves: [counts: number, map: number][] = [];
    for (let move = 0; move < WARM_UP_MOVES + TIMED_MOVES; move++) {
      await page.locator(USABLE).waitFor();
      moves.push(await page.evaluate(TIME_MOVE));
    }
    await checkShown(page, origin, before);
    await page.close();
    const [counts, map] = [0, 1].map((part) => median(moves.slice(WARM_UP_MOVES).map((move) => move[part])));
    bench.report({
      name: `slider move to repainted map, ${name}, drawn in software`,
      ours: `${map.toFixed(0)} ms (counts and histograms: ${counts.toFixed(0)} ms)`,
    });
  }
}

export async function run(bench: Bench): Promise<void> {
  const executablePath = findChromium();
  if (!executablePath) throw new InputError("Install Chromium, or name it in MAPSIFT_CHROMIUM.");
  const flags = ["--data", join(bench.scratchDir, "data"), "--database", await bench.createDatabase()];
  const apartments = unpackTable("apartments", bench.scratchDir);
  await importLayer(flags, apartments, "apartments");
  await importLayer(flags, await pointsWorkload(bench.workDir, 1_000_000), "million");

  await withSite(flags, async (site) => {
    await site.awaitSnapshot("million");
    const { origin } = site;
    const browser = await chromium.launch({ executablePath, args: CHROMIUM_FLAGS });
    try {
      await reportBytes(bench, browser, origin);
      await reportSlider(bench, browser, origin);
    } finally {
      await browser.close();
    }
  });
}
