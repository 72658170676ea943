// A made-up picture whose colour is a formula of the place, so any pixel in any CRS has a known right answer.
// Red and green are waves east and north: half a pixel of shift at zoom 17 shows as a mean error above 2.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import proj4 from "proj4";
import sharp from "sharp";

const HALF_WORLD = 20037508.342789244;
const WAVE_METRES = 80;
const DEFINITIONS = {
  3857: "EPSG:3857",
  4326: "EPSG:4326",
  3765: "+proj=tmerc +lon_0=16.5 +k=0.9999 +x_0=500000 +ellps=GRS80",
  3035: "+proj=laea +lat_0=52 +lon_0=10 +x_0=4321000 +y_0=3210000 +ellps=GRS80",
};

/** The first of the 2 x 2 tiles of zoom 15 that the pattern is tiled on, near Zadar. Rows count from the north. */
export const CORNER = { x: 17771, y: 11896 };

export function tileBox(z, x, y) {
  const span = (2 * HALF_WORLD) / 2 ** z;
  return [
    x * span - HALF_WORLD,
    HALF_WORLD - (y + 1) * span,
    (x + 1) * span - HALF_WORLD,
    HALF_WORLD - y * span,
  ];
}

const [CENTRE_X, , , CENTRE_Y] = tileBox(15, CORNER.x + 1, CORNER.y + 1);

/** A box around the middle of the pattern, x first, that is about this many metres each way. */
export function boxIn(epsg, metres = 300) {
  const [x, y] = proj4("EPSG:3857", DEFINITIONS[epsg], [CENTRE_X, CENTRE_Y]);
  const reach = epsg === 4326 ? metres / 2 / 100_000 : metres / 2;
  return [x - reach, y - reach * 0.75, x + reach, y + reach * 0.75];
}

function drawPattern(epsg, [minX, minY, maxX, maxY], width, height) {
  const toMercator = proj4(DEFINITIONS[epsg], "EPSG:3857");
  const rgb = Buffer.alloc(width * height * 3);
  for (let row = 0; row < height; row++) {
    const y = maxY - ((row + 0.5) / height) * (maxY - minY);
    for (let column = 0; column < width; column++) {
      const x = minX + ((column + 0.5) / width) * (maxX - minX);
      const [east, north] = epsg === 3857 ? [x, y] : toMercator.forward([x, y]);
      const at = (row * width + column) * 3;
      rgb[at] = 128.5 + 100 * Math.sin((2 * Math.PI * east) / WAVE_METRES);
      rgb[at + 1] = 128.5 + 100 * Math.sin((2 * Math.PI * north) / WAVE_METRES);
      rgb[at + 2] = Math.max(0, Math.min(255, 128.5 + (east - CENTRE_X + 2 * (north - CENTRE_Y)) / 30));
    }
  }
  return rgb;
}

export function patternImage(epsg, box, width, height) {
  return sharp(drawPattern(epsg, box, width, height), { raw: { width, height, channels: 3 } });
}

/** The mean difference of an image (bytes or a path) from the pattern over that box, in levels of 255. */
export async function patternError(image, epsg, box) {
  const { data, info } = await sharp(image).removeAlpha().raw().toBuffer({ resolveWithObject: true });
  const expected = drawPattern(epsg, box, info.width, info.height);
  return data.reduce((sum, value, index) => sum + Math.abs(value - expected[index]), 0) / data.length;
}

/** A folder as another tiler leaves it. */
export async function writePatternTiles(folder, { rows = "tms", zooms = [15, 16, 17], format = "png" } = {}) {
  for (const z of zooms) {
    const count = 2 ** (z - 14);
    for (let x = (CORNER.x * count) / 2; x < (CORNER.x / 2 + 1) * count; x++) {
      mkdirSync(join(folder, `${z}/${x}`), { recursive: true });
      for (let y = (CORNER.y * count) / 2; y < (CORNER.y / 2 + 1) * count; y++) {
        const image = patternImage(3857, tileBox(z, x, y), 256, 256).toFormat(format, {
          compressionLevel: 1,
        });
        await image.toFile(join(folder, `${z}/${x}/${rows === "tms" ? 2 ** z - 1 - y : y}.${format}`));
      }
    }
  }
  writeFileSync(join(folder, "tiles.json"), JSON.stringify({ scheme: rows }));
}

export async function bodyOf(response) {
  return Buffer.from(await response.arrayBuffer());
}

/** Gives `at(column, row)`, which gives `[red, green, blue, alpha]`. */
export async function pixelsOf(image) {
  const { data, info } = await sharp(image).ensureAlpha().raw().toBuffer({ resolveWithObject: true });
  const at = (column, row) => [...data.subarray(4 * (row * info.width + column)).subarray(0, 4)];
  return { at, data, width: info.width, height: info.height };
}
