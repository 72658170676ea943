// Holds what tiff/directories.ts assumes of geotiff, whose version is pinned for that reason.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { findLocalFile } from "../../../tiles/bytes/file.js";
import { readDirectories } from "../../../tiles/formats/tiff/directories.js";
import { TAG } from "../../../tiles/formats/tiff/tags.js";
import { scratchDir } from "../../support/scratch.js";

const folder = scratchDir();
const ARRAY_OFFSET = 5000;

/** Two tags that point at the same three LONGs, too far from the directory for geotiff to load them with it. */
async function readFarArrays(order, nextDirectory = 0) {
  const file = Buffer.alloc(ARRAY_OFFSET + 12);
  const put = (offset, size, ...values) => {
    for (const [index, value] of values.entries())
      file[`writeUInt${order}`](value, offset + index * size, size);
  };
  file.write(order === "LE" ? "II" : "MM");
  put(2, 2, 42);
  put(4, 4, 8);
  put(8, 2, 2);
  for (const [index, tag] of [TAG.stripOffsets, TAG.sampleFormat].entries()) {
    put(10 + 12 * index, 2, tag, 4);
    put(14 + 12 * index, 4, 3, ARRAY_OFFSET);
  }
  put(34, 4, nextDirectory);
  put(ARRAY_OFFSET, 4, 1, 2, 3);
  const path = join(folder, "far.tif");
  writeFileSync(path, file);
  const bytes = findLocalFile(path);
  return readDirectories(bytes).finally(() => bytes.close());
}

test.each(["LE", "BE"])(
  "in a %s file, block offsets stay in the file and other arrays are read",
  async (order) => {
    const [directory] = await readFarArrays(order);
    expect(directory.blockTable(TAG.stripOffsets)).toEqual({ offset: ARRAY_OFFSET, itemBytes: 4, length: 3 });
    expect(directory.numbers(TAG.sampleFormat)).toEqual([1, 2, 3]);
  },
);

test("a chain of directories that loops is read once", async () => {
  expect(await readFarArrays("LE", 8)).toHaveLength(1);
});
