// Runs a build step only when its inputs have changed.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/**
 * @param {string[]} paths files and folders, relative to the root
 * @returns {string[]} every file among and below them
 */
export function sourceFiles(paths) {
  return paths.flatMap((path) => {
    if (!statSync(join(root, path)).isDirectory()) return [path];
    const names = readdirSync(join(root, path)).sort();
    return sourceFiles(names.map((name) => join(path, name)));
  });
}

/**
 * @param {string} name
 * @param {string[]} inputs files and folders, relative to the root
 * @param {() => Promise<void>} action
 * @returns {Promise<void>}
 */
export async function runStep(name, inputs, action) {
  const hash = createHash("sha1");
  for (const path of sourceFiles([...inputs, "scripts/build", "package.json"])) {
    hash.update(path).update(readFileSync(join(root, path)));
  }
  const digest = hash.digest("hex");
  const stamp = join(root, "dist/.stamps", name);
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;

  rmSync(stamp, { force: true });
  await action();
  mkdirSync(join(root, "dist/.stamps"), { recursive: true });
  writeFileSync(stamp, digest);
}
