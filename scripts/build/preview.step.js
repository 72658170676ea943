// Bundles the script and style that each tile folder's preview page carries.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { root, runStep } from "./step.js";

await runStep("preview", ["core", "web/preview"], async () => {
  const licence = readFileSync(join(root, "node_modules/ol/LICENSE.md"), "utf8");
  await build({
    absWorkingDir: root,
    entryPoints: ["web/preview/main.ts"],
    outdir: "dist/preview",
    bundle: true,
    minify: true,
    banner: { js: `/*! OpenLayers\n${licence}*/` },
  });
});
