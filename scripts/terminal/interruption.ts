import { InputError } from "../../core/errors.js";

/** Aborts on Ctrl-C or SIGTERM, so that work can clean up. A second signal ends the process at once. */
export function interruption(outcome = "Nothing was changed."): AbortSignal {
  const controller = new AbortController();
  const stop = (): void => controller.abort(new InputError(`Stopped. ${outcome}`));
  process.once("SIGINT", stop).once("SIGTERM", stop);
  return controller.signal;
}
