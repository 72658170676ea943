// Parses the GeoJSON of a write.

import { createScanner } from "jsonc-parser";
import { errorMessage } from "../../../core/errors.js";
import { isObject } from "../../../core/text/json.js";
import { quote } from "../../../core/text/quoting.js";
import { HttpProblem } from "../../http/problem.js";
import { MAX_FEATURE_DEPTH } from "./limits.js";

/** The members that reads give, which a client may send back. In a patch, anything else is a property in the wrong place. */
const MEMBERS = ["type", "id", "geometry", "properties", "bbox", "links", "slug", "photo", "distance"];

export interface JsonValue {
  value: unknown;
  /** As it was written, since parsing rounds bigint and numeric values. */
  source: string;
}

export interface Submission {
  id?: unknown;
  /** Undefined where the member is absent. */
  geometry?: unknown;
  properties: Map<string, JsonValue>;
}

/** The source text of each member of `properties`, by name. It runs before JSON.parse, so it takes malformed text. */
function propertySources(json: string, maxDepth: number): Map<string, string> {
  const scanner = createScanner(json, true);
  const sources = new Map<string, string>();
  let [depth, valueStart] = [0, 0];
  let [lastText, member] = ["", ""];
  let name: string | undefined;
  for (scanner.scan(); scanner.getTokenOffset() < json.length; scanner.scan()) {
    const offset = scanner.getTokenOffset();
    const first = json[offset];
    if (depth === 2 && name !== undefined && (first === "," || first === "}")) {
      sources.set(name, json.slice(valueStart, offset).trim());
      name = undefined;
    }
    if (first === '"') lastText = scanner.getTokenValue();
    else if (first === "{" || first === "[") depth++;
    else if (first === "}" || first === "]") depth--;
    else if (first === ":" && depth === 1) member = lastText;
    else if (first === ":" && depth === 2 && member === "properties")
      [name, valueStart] = [lastText, offset + 1];
    if (depth > maxDepth) throw new HttpProblem(400, `The body is nested more than ${maxDepth} deep.`);
  }
  return sources;
}

function parseObject(json: string): Record<string, unknown> {
  let body: unknown;
  try {
    body = JSON.parse(json);
  } catch (error) {
    throw new HttpProblem(400, `The body is not valid JSON: ${errorMessage(error)}.`);
  }
  if (!isObject(body)) throw new HttpProblem(400, "The body must be a GeoJSON Feature.");
  return body;
}

function toSubmission(body: Record<string, unknown>, sources: Map<string, string>): Submission {
  const properties = body.properties ?? {};
  if (!isObject(properties)) throw new HttpProblem(400, '"properties" must be an object.');
  const entries = Object.entries(properties).map(([name, value]): [string, JsonValue] => [
    name,
    { value, source: sources.get(name) ?? JSON.stringify(value) },
  ]);
  return { id: body.id, geometry: body.geometry, properties: new Map(entries) };
}

function decode(bytes: Buffer): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw new HttpProblem(400, "The body is not UTF-8. Save it in that encoding.");
  }
}

export function parseSubmission(bytes: Buffer, isPatch: boolean): Submission {
  const json = decode(bytes);
  const sources = propertySources(json, MAX_FEATURE_DEPTH);
  const body = parseObject(json);
  if (body.type === "FeatureCollection") {
    throw new HttpProblem(400, "Send one Feature at a time, or the whole collection to /api/imports.");
  }
  if (body.type !== "Feature" && !(isPatch && body.type === undefined)) {
    throw new HttpProblem(400, 'The body must be a GeoJSON Feature, with "type": "Feature".');
  }
  const stray = isPatch ? Object.keys(body).find((name) => !MEMBERS.includes(name)) : undefined;
  if (stray !== undefined) {
    throw new HttpProblem(400, `A Feature has no member ${quote(stray)}. Put fields inside "properties".`);
  }
  return toSubmission(body, sources);
}

/** A feature as `readFeature` gives it, in the form that a submission is compared with. */
export function parseStored(json: string): Submission {
  return toSubmission(JSON.parse(json), propertySources(json, Infinity));
}

/** JSON Merge Patch (RFC 7396). */
export function mergePatch(target: unknown, patch: unknown): unknown {
  if (!isObject(patch)) return patch;
  const members = new Map(Object.entries(isObject(target) ? target : {}));
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) members.delete(name);
    else members.set(name, mergePatch(members.get(name), value));
  }
  return Object.fromEntries(members);
}
