// Describes a projection to the page, which carries no list of them.

import type { SiteProjection } from "../../../core/api/site.js";
import { areaOfUse, parseCrs } from "../../../core/crs/index.js";
import { InputError } from "../../../core/errors.js";
import { HttpProblem } from "../../http/problem.js";

export function describeProjection(text: string): SiteProjection {
  try {
    const { epsg, proj, geographic } = parseCrs(text);
    const code = epsg ? `EPSG:${epsg}` : "custom";
    return { code, proj, geographic, bounds: epsg ? areaOfUse(epsg) : undefined };
  } catch (error) {
    if (error instanceof InputError) throw new HttpProblem(400, error.message, { parameter: "crs" });
    throw error;
  }
}
