// TIFF files that no tool would write.
import { writeFileSync } from "node:fs";
import { directoryBytes, headerBytes } from "../../../tiles/formats/tiff/directory-bytes.js";
import { TAG } from "../../../tiles/formats/tiff/tags.js";

/** A grey image in EPSG:4326 whose one strip is `data`. Each of `changes` replaces or adds a tag. */
export function tiffBytes(width, height, data, changes = []) {
  const directory = (offset) => {
    const fields = [
      [TAG.width, "long", [width]],
      [TAG.height, "long", [height]],
      [TAG.bitsPerSample, "short", [8]],
      [TAG.photometric, "short", [1]],
      [TAG.stripOffsets, "long", [offset]],
      [TAG.stripByteCounts, "long", [data.length]],
      [TAG.pixelScale, "double", [0.001, 0.001, 0]],
      [TAG.tiePoints, "double", [0, 0, 0, 16, 45, 0]],
      [TAG.geoKeys, "short", [1, 1, 0, 2, 1024, 0, 1, 2, 2048, 0, 1, 4326]],
      ...changes,
    ];
    return directoryBytes([...new Map(fields.map((field) => [field[0], field])).values()], 8, false, true);
  };
  return Buffer.concat([headerBytes(false), directory(8 + directory(0).length), data]);
}

export function writeTiff(path, ...parts) {
  writeFileSync(path, tiffBytes(...parts));
  return path;
}
