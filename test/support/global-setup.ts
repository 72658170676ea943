import { execFileSync } from "node:child_process";
import { missingNeeds, NOT_INSTALLABLE } from "./needs.js";

export default function setup() {
  execFileSync(process.execPath, ["scripts/build/build.js"], { stdio: "inherit" });

  const missing = missingNeeds();
  if (missing.length === 0) return;
  const notice = `Not on this machine: ${missing.join(", ")}. See docs/development.md.`;
  if (process.env.MAPSIFT_NO_SKIPS && !missing.every((need) => NOT_INSTALLABLE.includes(need)))
    throw new Error(notice);
  return () => console.warn(`${notice} The tests that need them were skipped.`);
}
