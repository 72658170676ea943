import type { Parameter, ParameterName } from "./parameters.js";
import { schemaRef } from "./schemas.js";

export interface Operation {
  operationId: string;
  summary: string;
  parameters: (Parameter | { $ref: string })[];
  requestBody?: object;
  security?: object[];
  responses: Record<string, object>;
}

/** By path, and then by method in lower case. */
export type Paths = Record<string, Record<string, Operation>>;

export const PARAMETER_REF = "#/components/parameters/";

const FAILURES = {
  400: "A parameter or the body is wrong. The detail says which.",
  401: "The admin token is missing or wrong.",
  403: "Writing is off, or the layer cannot be edited.",
  404: "There is no such layer or feature.",
  412: "The feature has changed since it was read.",
  503: "The database is away or busy. Try again after Retry-After.",
};

export function parameterRefs(names: readonly ParameterName[]): Operation["parameters"] {
  return names.map((name) => ({ $ref: PARAMETER_REF + name }));
}

/** Takes the schema of each media type. */
export function contentOf(schemas: Record<string, object>): object {
  return Object.fromEntries(Object.entries(schemas).map(([type, schema]) => [type, { schema }]));
}

export function failures(...statuses: (keyof typeof FAILURES)[]): Operation["responses"] {
  const content = contentOf({ "application/problem+json": schemaRef("problem") });
  return Object.fromEntries(statuses.map((status) => [status, { description: FAILURES[status], content }]));
}
