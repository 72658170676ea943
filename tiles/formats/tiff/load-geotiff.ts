import threads from "node:worker_threads";

/** geotiff takes long to load, so it is loaded only when a TIFF needs it. */
export function loadGeotiff(): Promise<typeof import("geotiff")> {
  // It imports the package web-worker, which throws as it loads in a thread that has no workerData.
  if (!threads.isMainThread && !threads.workerData) Object.assign(threads, { workerData: {} });
  return import("geotiff");
}
