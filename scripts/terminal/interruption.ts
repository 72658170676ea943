import { InputError } from "../../core/errors.js";

/** Aborts on Ctrl-C or SIGTERM, so that work can tidy up after itself. A second one ends the process at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  const stop = (): void => controller.abort(new InputError("Stopped. Nothing was changed."));
  process.once("SIGINT", stop).once("SIGTERM", stop);
  return controller.signal;
}
