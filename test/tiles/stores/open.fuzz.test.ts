import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError, openTileSet, tileRaster } from "../../../tiles/index.js";
import { fuzzOptions } from "../../support/fuzz.js";
import { outputPath, writeImage } from "../pyramid/images.js";

const bytes = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('0-9e.,"<>[] ')));
const damages = fc.array(fc.tuple(fc.nat(), bytes), { minLength: 1, maxLength: 4 });

test.each([
  ["folder", "mapsift.json", Infinity],
  ["folder", "tilemapresource.xml", Infinity],
  ["a.pmtiles", "", 200],
  ["a.mbtiles", "", 200],
])("a damaged %s %s opens soundly or is refused", async (name, part, reach) => {
  const path = outputPath(name);
  await tileRaster(await writeImage(), path, { minZoom: 14, maxZoom: 15, tileSize: 16, threads: 1 });
  if (part.endsWith(".xml")) rmSync(join(path, "mapsift.json"));
  const original = readFileSync(join(path, part));
  // Damage may leave no file that opens, so the undamaged one shows that refusing is not all that happens.
  await (await openTileSet(path)).close();
  const property = fc.asyncProperty(damages, async (changes) => {
    const damaged = Buffer.from(original);
    for (const [at, value] of changes) damaged[at % Math.min(reach, damaged.length)] = value;
    writeFileSync(join(path, part), damaged);
    const set = await openTileSet(path).catch((error) => void expect(error).toBeInstanceOf(InputError));
    if (!set) return;
    await set.close();
    expect([...set.bounds, set.grid.rootSpan].every(Number.isFinite)).toBe(true);
    expect(
      set.minZoom >= 0 && set.minZoom <= set.maxZoom && set.maxZoom <= 30 && set.grid.tileSize >= 1,
    ).toBe(true);
  });
  await fc.assert(property, fuzzOptions(100));
});
