import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

const IMPORT = /(?:\b(?:import|export)\s+(type\s+)?[^;"]*?\bfrom\s+|\bimport\s*\(?\s*)"([^"]+)"/g;

/** What each source file of a folder imports: a top-level folder or a package. */
function importsOf(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((name) => /\.(tsx?|js)$/.test(name));
  return files.flatMap((name) => {
    const file = join(folder, name);
    return [...readFileSync(file, "utf8").matchAll(IMPORT)].map(([, typeOnly, path]) => ({
      file,
      target: (path.startsWith(".") ? join(dirname(file), path) : path).split(/[\\/]/)[0],
      typeOnly: Boolean(typeOnly),
    }));
  });
}

test.each([
  ["tiles", ["server", "scripts", "web", "test", "express", "pg", "knex", "pg-boss"]],
  ["server", ["scripts", "web", "test"]],
  ["scripts", ["web", "test"]],
  ["web", ["scripts", "test"]],
])("%s imports none of %j", (folder, forbidden) => {
  const imports = importsOf(folder);
  expect(imports.length).toBeGreaterThan(50);
  expect(imports.filter(({ target }) => forbidden.includes(target))).toEqual([]);
});

test("web takes only types from server and tiles", () => {
  const imports = importsOf("web").filter(({ target }) => target === "server" || target === "tiles");
  expect(imports.length).toBeGreaterThan(0);
  expect(imports.filter(({ typeOnly }) => !typeOnly)).toEqual([]);
});
