import { missingNeeds } from "./needs.js";

/** A reporter that lists the skipped tests, and fails the run if the machine lacks nothing. `.ci/run` turns it on. */
export default class NoSkips {
  onTestRunEnd(modules) {
    const skipped = modules.flatMap((module) => [...module.children.allTests("skipped")]);
    const missing = missingNeeds();
    const reason =
      missing.length > 0 ? `Left out for want of ${missing.join(" and ")}` : "Skipped, which is a failure";
    for (const test of skipped) console.error(`${reason}: ${test.fullName}`);
    if (skipped.length > 0 && missing.length === 0) process.exitCode = 1;
  }
}
