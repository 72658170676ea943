// What the write routes tell the staff page. Types only.
import type { FieldSettings } from "../settings/layer.js";

export interface FieldRules
  extends Pick<FieldSettings, "choices" | "min" | "max" | "minLength" | "maxLength"> {
  name: string;
  /** `once` is a key that staff choose when they add the feature. */
  access: "always" | "once" | "never";
  /** The settings require a value that is neither null nor blank. */
  required: boolean;
  /** The column is NOT NULL. */
  refusesNull: boolean;
  hasDefault: boolean;
  hasTimeZone: boolean;
}

/** One of a problem's `errors`. */
export interface FieldError {
  /** Absent for the geometry. */
  field?: string;
  /** A JSON Pointer into the body, as RFC 9457 has it. */
  pointer: string;
  detail: string;
}

/** The answer to a sign-in. */
export interface StaffLimits {
  photoBytes: number;
  uploadBytes: number;
}
