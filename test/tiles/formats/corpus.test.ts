// @module-tag slow
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, test } from "vitest";

import { tileRaster } from "../../../tiles/index.js";
import { runProgram } from "../../support/command.js";
import { corpusPath, lacks, PYTHON } from "../../support/needs.js";
import { scratchDir } from "../../support/scratch.js";
import { withGdal } from "./gdal.js";

/** Our options, and the comparison's. */
const SPECIAL = {
  "worldfile/jpeg-jgw.jpg": [{ sourceCrs: "EPSG:2264" }, ["-s", "EPSG:2264"]],
  // Older GDAL takes this file's grads for degrees.
  "ntf-paris-lambert.tif": [{}, ["-s", "EPSG:27563"]],
  // We never blend classes.
  "palette-albers-auxxml.tif": [{}, ["-r", "near"]],
  // It has eight valid pixels, which a sample of all its tiles would miss.
  "dem-lerc-nztm.tif": [{ skipBlank: true }, []],
};
/** These hold no valid pixel, so the comparison fails for any tiler. */
const EMPTY = ["south-up-global.tif", "rgba-bigtiff-webp-sparse.tif"];

describe.skipIf(lacks("gdal", "corpus"))("tiles of the corpus match GDAL's warp", () => {
  const folder = scratchDir();
  const files = lacks("corpus") ? [] : readdirSync(corpusPath("rasters"), { recursive: true });

  test("the corpus has rasters", () => expect(files.length).toBeGreaterThan(30));

  test.each(files.filter((name) => /\.(tif|jpg)$/.test(name) && !EMPTY.includes(name)))(
    "%s",
    async (name) => {
      const [options, flags] = SPECIAL[name] ?? [{}, []];
      const [input, output] = [corpusPath("rasters", name), join(folder, basename(name).split(".")[0])];
      await tileRaster(input, output, { threads: 1, ...options });
      const { status, stdout, stderr } = await runProgram(PYTHON, [
        corpusPath("../tools/compare-tiles"),
        input,
        output,
        "--max-error",
        "6",
        ...flags,
      ]);
      expect(status, stdout + stderr).toBe(0);
    },
  );

  test.each(EMPTY)("%s has no data, for GDAL and for us", async (name) => {
    const input = corpusPath("rasters", name);
    const script =
      "image = gdal.Open(given)\nresult = int(image.GetRasterBand(1).GetMaskBand().ReadAsArray(buf_xsize=720, buf_ysize=360).max())";
    expect(withGdal(folder, script, input)).toBe(0);
    const summary = await tileRaster(input, join(folder, "empty"), {
      threads: 1,
      skipBlank: true,
      maxZoom: name.startsWith("south") ? 1 : 14,
    });
    expect(summary.tiles).toBe(0);
  });
});
