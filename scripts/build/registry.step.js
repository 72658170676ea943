// Copies the tables of coordinate systems to dist/registry.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { root, runStep } from "./step.js";

const folder = "core/crs/registry";

await runStep("registry", [folder], async () => {
  cpSync(join(root, folder), join(root, "dist/registry"), { recursive: true });
});
