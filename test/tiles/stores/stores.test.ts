import sqlite from "node-sqlite3-wasm";
import { expect, onTestFinished, test, vi } from "vitest";
import { gridBounds, mercatorGrid } from "../../../tiles/grid/grid.js";
import { STORES, storeKindOf } from "../../../tiles/stores/stores.js";
import { outputPath } from "../pyramid/images.js";

const grid = mercatorGrid();
const INFO = { title: "Quay", grid, minZoom: 2, maxZoom: 2, bounds: gridBounds(grid), format: "png" };
const ARCHIVES = Object.keys(STORES).filter((kind) => STORES[kind].archive);

test.each([
  ["tiles/ortho", "folder"],
  ["ortho.pmtiles", "pmtiles"],
  ["ORTHO.MBTiles", "mbtiles"],
  ["ortho.pmtiles.old", "folder"],
  ["pmtiles", "folder"],
  ["ortho.folder", "folder"],
])("%s is a %s", (path, kind) => expect(storeKindOf(path)).toBe(kind));

test.each(ARCHIVES)("the order of %s keeps the tiles under each parent together", async (kind) => {
  const { rankTile } = await STORES[kind].archive.loadWriter();
  const tiles = Array.from({ length: 64 }, (_, index) => ({ z: 3, x: index % 8, y: index >> 3 }));
  const parents = tiles.sort((a, b) => rankTile(a) - rankTile(b)).map(({ x, y }) => `${x >> 1}/${y >> 1}`);
  expect(parents.filter((parent, index) => parent !== parents[index - 1])).toHaveLength(16);
});

test("an MBTiles file that has no room fails as a full disk does", async () => {
  // SQLite reports its page limit and a full disk with one error.
  const { exec } = sqlite.Database.prototype;
  const limit = vi.spyOn(sqlite.Database.prototype, "exec").mockImplementationOnce(function (schema) {
    exec.call(this, `${schema}; pragma max_page_count = 10`);
  });
  onTestFinished(() => limit.mockRestore());
  const { writeArchive } = await STORES.mbtiles.archive.loadWriter();
  const tiles = [{ z: 2, x: 0, y: 0, data: Buffer.alloc(2 ** 20) }];
  expect(() => writeArchive(outputPath("full.mbtiles"), INFO, tiles)).toThrow(
    expect.objectContaining({ code: "ENOSPC" }),
  );
});
