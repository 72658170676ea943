import { InputError } from "../../../core/errors.js";

/** A window lies over an image that the server failed to deliver. The rest of the source can still be read. */
export class MissingPixelsError extends InputError {
  override name = "MissingPixelsError";
}
