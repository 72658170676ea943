import fc from "fast-check";
import sharp from "sharp";
import { expect, test } from "vitest";
import { encodeImage } from "../../../tiles/codecs/encode/encode.js";
import { fuzzOptions } from "../../support/fuzz.js";
import { decode, landscape, meanDifference, noise, paintWindow } from "../pyramid/images.js";

/** Each leads the PNG encoder down another path. */
const PAINTS = {
  photograph: landscape,
  static: (x, y) => [0, 1, 2, 3].map((salt) => noise(x, y, salt)),
  grey: (x, y) => [...Array(3).fill(landscape(x, y)[0]), 255],
  translucentGrey: (x, y) => [...Array(3).fill(landscape(x, y)[0]), noise(x, y)],
  fewColors: (x, y) => [noise(x >> 2, y >> 2) & 0xf0, 7, 200, x % 5 ? 255 : 90],
  justTooManyColors: (x, y) => [(x + 97 * y) % 257, ((x + 97 * y) % 257) >> 8, 9, 255],
  collar: (x, y) => (x > 2 * y ? landscape(x, y) : [0, 0, 0, 0]),
  speckled: (x, y) => (noise(x, y) < 8 ? [noise(x, y, 1), noise(x, y, 2), 3, 255] : [40, 50, 60, 255]),
  flat: () => [1, 2, 3, 255],
};

function images(min, max) {
  const side = fc.integer({ min, max });
  const kind = fc.constantFrom(...Object.keys(PAINTS));
  return fc.record({ width: side, height: side, left: fc.nat(999), kind });
}

test("any image comes back from PNG exactly", async () => {
  const property = fc.asyncProperty(images(1, 140), async (image) => {
    const rgba = paintWindow({ ...image, top: image.left >> 1 }, PAINTS[image.kind]);
    const file = await encodeImage(rgba, image.width, image.height, { format: "png" });
    expect((await decode(file)).equals(rgba)).toBe(true);
  });
  await fc.assert(property, fuzzOptions(150));
});

// In a small or coarse image, one coefficient that rounds the other way is a large share of the error.
test.each([
  { what: "a large image", sides: [48, 140], quality: { min: 30, max: 100 }, ratio: 1.1, margin: 1.5 },
  { what: "a coarse image", sides: [48, 140], quality: { min: 1, max: 29 }, ratio: 1.2, margin: 3 },
  { what: "a small image", sides: [1, 47], quality: { min: 30, max: 100 }, ratio: 1.2, margin: 3 },
  { what: "a small, coarse image", sides: [1, 47], quality: { min: 1, max: 29 }, ratio: 1.5, margin: 12 },
])("$what comes back from JPEG as well as from libjpeg, in as few bytes", async (limits) => {
  const property = fc.asyncProperty(
    images(...limits.sides),
    fc.integer(limits.quality),
    async (image, quality) => {
      const { width, height } = image;
      const rgba = paintWindow(image, (x, y) => [...PAINTS[image.kind](x, y).slice(0, 3), 255]);
      const ours = await encodeImage(rgba, width, height, { format: "jpeg", quality });
      const theirs = await sharp(rgba, { raw: { width, height, channels: 4 } })
        .jpeg({ quality })
        .toBuffer();
      const allowed = limits.ratio * meanDifference(await decode(theirs), rgba) + limits.margin;
      expect(meanDifference(await decode(ours), rgba)).toBeLessThan(allowed);
      expect(ours.length).toBeLessThan(1.1 * theirs.length + 100);
    },
  );
  await fc.assert(property, fuzzOptions(40));
});

test.each(["photograph", "grey", "fewColors", "collar", "flat"])(
  "a PNG of %s is at most a quarter larger than libpng's",
  async (kind) => {
    const rgba = paintWindow({ width: 256, height: 256 }, PAINTS[kind]);
    const image = sharp(rgba, { raw: { width: 256, height: 256, channels: 4 } });
    const reference = await image.png({ adaptiveFiltering: true }).toBuffer();
    expect((await encodeImage(rgba, 256, 256, { format: "png" })).length).toBeLessThan(
      1.25 * reference.length,
    );
  },
);

test("JPEG shows the background through transparency, with no dark fringe", async () => {
  const rgba = paintWindow({ width: 48, height: 16 }, (x) =>
    x < 13 ? [0, 0, 0, 0] : [250, 250, 250, x < 30 ? 128 : 255],
  );
  expect(Math.min(...(await decode(await encodeImage(rgba, 48, 16, { format: "jpeg" }))))).toBeGreaterThan(
    245,
  );
  const onBlack = await decode(
    await encodeImage(rgba, 48, 16, { format: "jpeg", quality: 100, background: [0, 0, 0] }),
  );
  expect([0, 20, 40].map((x) => Math.round(onBlack[4 * x] / 25))).toEqual([0, 5, 10]);
});

test("a result stays as it is when the next image is encoded", async () => {
  const [first, second] = ["photograph", "grey"].map((kind) =>
    paintWindow({ width: 64, height: 64 }, PAINTS[kind]),
  );
  const [file] = await Promise.all(
    [first, second].map((rgba) => encodeImage(rgba, 64, 64, { format: "png" })),
  );
  expect((await decode(file)).equals(first)).toBe(true);
});
