// What the OGC services share: key-value (KVP) requests, XML answers and exceptions.
import { type Markup, markup } from "../../core/text/markup.js";
import { quote } from "../../core/text/quoting.js";
import { HttpProblem } from "./problem.js";

export const XML_TYPE = "text/xml; charset=utf-8";
export const XML_DECLARATION: Markup = markup`<?xml version="1.0" encoding="UTF-8"?>`;
/** OGC scales assume a pixel of this size. */
export const STANDARD_PIXEL_METRES = 0.00028;

type ExceptionCode =
  | "MissingParameterValue"
  | "InvalidParameterValue"
  | "OperationNotSupported"
  | "VersionNegotiationFailed"
  | "TileOutOfRange"
  | "InvalidFormat"
  | "InvalidCRS"
  | "InvalidPoint"
  | "LayerNotDefined"
  | "LayerNotQueryable"
  | "StyleNotDefined";

export class OgcException extends HttpProblem {
  constructor(
    readonly code: ExceptionCode,
    /** The parameter at fault. */
    readonly locator: string,
    message: string,
    status = 400,
  ) {
    super(status, message);
  }
}

export function invalidValue(name: string, value: string, expected: string): OgcException {
  const message = `${name} must be ${expected}, not ${quote(value)}.`;
  return new OgcException("InvalidParameterValue", name, message);
}

/** Names are given here in upper case, and match in any case. An empty value counts as absent. */
export class OgcParameters {
  private readonly values = new Map<string, string>();

  /** Clients add their parameters after those of the URL that they were given, so the last value counts. */
  constructor(query: Iterable<[string, string]>) {
    for (const [name, value] of query) if (value !== "") this.values.set(name.toUpperCase(), value);
  }

  get(name: string): string | undefined {
    return this.values.get(name);
  }

  require(name: string): string {
    const value = this.get(name);
    if (value !== undefined) return value;
    throw new OgcException("MissingParameterValue", name, `The parameter ${name} is missing.`);
  }

  /** The parameter may be absent, or have this one value in any case. */
  allowOnly(name: string, expected: string): void {
    const value = this.get(name) ?? expected;
    if (value.toLowerCase() !== expected.toLowerCase()) throw invalidValue(name, value, expected);
  }

  /** Without a fallback, the parameter is required. */
  integer(name: string, min: number, max: number, fallback?: number): number {
    if (fallback !== undefined && this.get(name) === undefined) return fallback;
    const text = this.require(name);
    const value = /^-?\d+(\.0*)?$/.test(text.trim()) ? Number(text) : Number.NaN;
    if (value >= min && value <= max) return value;
    throw invalidValue(name, text, `a whole number from ${min} to ${max}`);
  }
}
