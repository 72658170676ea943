// Compiles each FOLDER/assembly/index.ts (AssemblyScript) to dist/wasm/FOLDER.wasm.
import { createHash } from "node:crypto";
import { copyFileSync, existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { root, runStep, sourceFiles } from "./step.js";

/** No runtime: the caller lays out the memory past the static data, and nothing is allocated or checked. */
const FLAGS = ["-O3", "--enable", "simd", "--runtime", "stub", "--noAssert", "--use", "abort=", "--debug"];

/**
 * The compiler takes seconds, so its output is kept by content.
 * @param {string} folder
 * @returns {Promise<string>} the path of the compiled module
 */
async function compile(folder) {
  const hash = createHash("sha1").update(FLAGS.join());
  for (const path of ["node_modules/assemblyscript/package.json", ...sourceFiles([folder])]) {
    hash.update(readFileSync(join(root, path)));
  }
  const cached = join(root, "node_modules/.cache/mapsift", `${hash.digest("hex")}.wasm`);
  if (existsSync(cached)) return cached;

  const { main } = await import("assemblyscript/asc");
  const partial = `${cached}.${process.pid}.wasm`;
  const { error, stderr } = await main([
    "--baseDir",
    root,
    join(folder, "index.ts"),
    "-o",
    partial,
    ...FLAGS,
  ]);
  if (error) throw new Error(`${folder} does not compile:\n${stderr.toString()}`);
  renameSync(partial, cached);
  return cached;
}

const entries = sourceFiles(["server", "tiles"]).filter((path) => /[\\/]assembly[\\/]index\.ts$/.test(path));
for (const folder of entries.map(dirname)) {
  const name = basename(dirname(folder));
  await runStep(`wasm-${name}`, [folder], async () => {
    mkdirSync(join(root, "dist/wasm"), { recursive: true });
    copyFileSync(await compile(folder), join(root, "dist/wasm", `${name}.wasm`));
  });
}
