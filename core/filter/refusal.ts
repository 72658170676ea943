import { HttpProblem } from "../../server/http/problem.js";

const LONGEST_QUOTATION = 80;

export function badParameter(
  parameter: string,
  detail: string,
  members: Record<string, unknown> = {},
): HttpProblem {
  return new HttpProblem(400, `${parameter}: ${detail}`, { parameter, ...members });
}

/** The caller's own text, short enough for a message. */
export function quoted(text: string): string {
  return `"${text.length > LONGEST_QUOTATION ? `${text.slice(0, LONGEST_QUOTATION)}…` : text}"`;
}

/** The value of a parameter that may be given once. An empty one, as a form sends it, counts as absent. */
export function singleValue(query: URLSearchParams, parameter: string): string | undefined {
  const values = new Set(query.getAll(parameter).filter((value) => value !== ""));
  if (values.size > 1) throw badParameter(parameter, "give this parameter only once.");
  return [...values][0];
}
