// Runs a build step only when its inputs have changed.
import { createHash } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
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
 * @param {string[]} paths files and folders, relative to the root
 * @returns {string} a hash of their names and contents
 */
export function digestOf(paths) {
  const hash = createHash("sha1");
  for (const path of sourceFiles(paths)) hash.update(path).update(readFileSync(join(root, path)));
  return hash.digest("hex");
}

/**
 * Keeps a slow result in the package cache, where it outlasts dist/.
 * @param {string} name one that changes with everything that the result depends on
 * @param {(path: string) => Promise<void>} make writes the file or folder
 * @returns {Promise<string>} its path
 */
export async function cached(name, make) {
  const folder = join(root, "node_modules/.cache/mapsift");
  const [path, draft] = [name, `${process.pid}-${name}`].map((entry) => join(folder, entry));
  if (existsSync(path)) return path;
  mkdirSync(folder, { recursive: true });
  await make(draft);
  if (existsSync(path)) rmSync(draft, { recursive: true });
  else renameSync(draft, path);
  return path;
}

/**
 * @param {string} name
 * @param {string[]} inputs files and folders, relative to the root
 * @param {() => Promise<void>} action
 * @returns {Promise<void>}
 */
export async function runStep(name, inputs, action) {
  const digest = digestOf([...inputs, "scripts/build", "package.json"]);
  const stamp = join(root, "dist/.stamps", name);
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;

  rmSync(stamp, { force: true });
  await action();
  mkdirSync(join(root, "dist/.stamps"), { recursive: true });
  writeFileSync(stamp, digest);
}
