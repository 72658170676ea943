// Bundles the tiling thread. Node takes over a millisecond to load each module, and every thread loads fifty.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { root, runStep } from "./step.js";

await runStep("render-thread", ["core", "tiles"], async () => {
  const outdir = join(root, "dist/threads");
  rmSync(outdir, { recursive: true, force: true });
  await build({
    absWorkingDir: root,
    entryPoints: ["tiles/pyramid/render-thread.ts"],
    outdir,
    bundle: true,
    splitting: true,
    packages: "external",
    platform: "node",
    format: "esm",
    target: "node20",
  });
});
