/** A failure that the user can mend. Its message names the cause and the fix, and is shown as it is. */
export class InputError extends Error {
  override name = "InputError";
}

/** A wrong flag or argument. The command exits with 2. */
export class UsageError extends InputError {
  override name = "UsageError";
}

/** Stored data in a format that only a later release can read. */
export class NewerFormatError extends InputError {
  override name = "NewerFormatError";

  constructor(subject: string, format: unknown, advice = "Upgrade mapsift to use it.") {
    super(`${subject} was written by a newer mapsift (format ${format}). ${advice}`);
  }
}

/** `stored` is the format number as it was read: a number, its digits, or undefined where there is none. */
export function requireKnownFormat(subject: string, stored: unknown, latest: number, advice?: string): void {
  if (Number(stored) > latest) throw new NewerFormatError(subject, stored, advice);
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error (`ENOENT`) or a PostgreSQL error (`42P01`). */
export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code;
  return typeof code === "string" ? code : undefined;
}

/** The database cannot be reached for now. HTTP answers 503. */
export class DatabaseUnavailableError extends Error {
  override name = "DatabaseUnavailableError";
}

/** A wrong parameter of a request. HTTP answers 400. */
export class ParameterError extends InputError {
  override name = "ParameterError";

  constructor(
    readonly parameter: string,
    /** The message without the parameter's name. */
    readonly detail: string,
    /** Further members of the error's body, such as `position`. */
    readonly members: Record<string, unknown> = {},
  ) {
    super(`${parameter}: ${detail}`);
  }
}
