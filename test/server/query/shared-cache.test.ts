import { expect, it } from "vitest";
import { SharedCache } from "../../../server/query/rows/shared-cache.js";

const NEVER_ABORTED = new AbortController().signal;

/** A job that ends when the test says so. */
function createJob(key = "key") {
  const runs = [];
  const run = (signal) => new Promise((resolve, reject) => runs.push({ signal, resolve, reject }));
  return { key, run, runs };
}

it("shares work, and stops it only when the last request has aborted", async () => {
  const cache = new SharedCache(1e6);
  const job = createJob();
  const requests = [new AbortController(), new AbortController()];
  const answers = requests.map(({ signal }) => cache.get(signal, job).catch((reason) => reason));
  requests[0].abort("first left");
  expect(job.runs.map(({ signal }) => signal.aborted)).toEqual([false]);
  requests[1].abort("second left");
  expect(job.runs[0].signal.aborted).toBe(true);
  expect(await Promise.all(answers)).toEqual(["first left", "second left"]);

  const later = cache.get(NEVER_ABORTED, job);
  job.runs[0].reject(new Error("stopped"));
  job.runs[1].resolve(42);
  expect([await later, await cache.get(NEVER_ABORTED, job), job.runs.length]).toEqual([42, 42, 2]);
});

it("remembers neither a failure nor more than its size", async () => {
  const cache = new SharedCache(10_000);
  const get = (key, run) => cache.get(NEVER_ABORTED, { key, run, bytes: () => 6000 });
  await expect(get("a", () => Promise.reject(new Error("failed")))).rejects.toThrow("failed");
  expect(await get("a", async () => "first")).toBe("first");
  await get("b", async () => "other");
  expect(await get("a", async () => "second")).toBe("second");
});
