import { expect, test } from "vitest";
import { planPyramid } from "../../../tiles/pyramid/plan.js";
import { paintedSource } from "./images.js";

const source = paintedSource();
const wmsSpec = (folder) => ({ kind: "wms", name: "maps", folder, crs: source.crs, opaque: true });

// These hashes are those of release 0.1.0. With any other, its unfinished runs could not be resumed.
test.each([
  ["out", {}, "f60f28c2e1bff79e7015d88f"],
  ["out", { profile: "geodetic", rowOrder: "xyz", format: "jpeg", quality: 90 }, "c26e50e1cc76e7592df655aa"],
  ["out", { profile: "raster", resampling: "near", skipBlank: true }, "6ec8fe1cce017b04fb305f8e"],
  ["out.pmtiles", { tileSize: 512 }, "a3d9576df7411da12c50ccc2"],
  ["out.mbtiles", { rowOrder: "xyz" }, "5eff9ef792121b52ce402b30"],
])("the recipe of %s with %j stays the same, wherever the download lies", (output, options, recipe) => {
  for (const folder of ["/a", "/b"])
    expect(planPyramid(wmsSpec(folder), [source], output, options).info.recipe).toBe(recipe);
});
