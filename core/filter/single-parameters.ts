// Reads single parameters of a query string.
import { ParameterError } from "../errors.js";

/** The value of a parameter that may be given once. An empty one, as a form sends it, counts as absent. */
export function singleValue(query: URLSearchParams, parameter: string): string | undefined {
  const values = new Set(query.getAll(parameter).filter((value) => value !== ""));
  if (values.size > 1) throw new ParameterError(parameter, "give this parameter only once.");
  return [...values][0];
}

export function refuseOtherParameters(query: URLSearchParams, allowed: readonly string[]): void {
  const unknown = [...query.keys()].find((name) => !allowed.includes(name));
  if (unknown === undefined) return;
  throw new ParameterError(
    unknown,
    `this URL does not take that parameter. It takes: ${allowed.join(", ")}.`,
  );
}
