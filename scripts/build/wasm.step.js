import { copyFileSync, mkdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { cached, digestOf, root, runStep, sourceFiles } from "./step.js";

/** No runtime: the caller lays out the memory past the static data, and nothing is allocated or checked. */
const FLAGS = ["-O3", "--enable", "simd", "--runtime", "stub", "--noAssert", "--use", "abort=", "--debug"];

/**
 * @param {string} folder
 * @returns {Promise<string>} the path of the compiled module
 */
function compile(folder) {
  const digest = digestOf(["node_modules/assemblyscript/package.json", "scripts/build/wasm.step.js", folder]);
  return cached(`${digest}.wasm`, async (path) => {
    const { main } = await import("assemblyscript/asc");
    const { error, stderr } = await main(["--baseDir", root, join(folder, "index.ts"), "-o", path, ...FLAGS]);
    if (error) throw new Error(`${folder} does not compile:\n${stderr.toString()}`);
  });
}

const entries = sourceFiles(["tiles"]).filter((path) => /[\\/]assembly[\\/]index\.ts$/.test(path));
for (const folder of entries.map(dirname)) {
  const name = basename(dirname(folder));
  await runStep(`wasm-${name}`, [folder], async () => {
    mkdirSync(join(root, "dist/wasm"), { recursive: true });
    copyFileSync(await compile(folder), join(root, "dist/wasm", `${name}.wasm`));
  });
}
