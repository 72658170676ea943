/** A reporter that fails the run where any test was skipped. `.ci/run` turns it on. */
export default class NoSkips {
  onTestRunEnd(modules) {
    const skipped = modules.flatMap((module) => [...module.children.allTests("skipped")]);
    for (const test of skipped) console.error(`Skipped, which is a failure here: ${test.fullName}`);
    if (skipped.length > 0) process.exitCode = 1;
  }
}
