import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { constants, deflateSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../../core/errors.js";
import { workspace } from "../../../tiles/codecs/blocks/workspace.js";
import { TAG } from "../../../tiles/formats/tiff/tags.js";
import { fuzzOptions } from "../../support/fuzz.js";
import { scratchDir } from "../../support/scratch.js";
import { openInputs } from "./gdal.js";
import { tiffBytes } from "./tiff-bytes.js";

const SLACK_BYTES = 320;
const GUARD = Buffer.alloc(4096, 0xa5);

/** Runs a kernel between two guards, which it must leave alone. */
function decompress(codec, input, capacity) {
  const space = workspace();
  space.begin(0);
  const from = space.scratchCopy(input);
  const start = space.scratchCopy(Buffer.concat([GUARD, Buffer.alloc(capacity + SLACK_BYTES), GUARD]));
  const output = start + GUARD.length;
  const written = space.kernels[codec](from, input.length, output, capacity);
  for (const guard of [start, output + capacity + SLACK_BYTES])
    expect(GUARD.equals(space.view(guard, GUARD.length))).toBe(true);
  expect(written).toBeLessThanOrEqual(capacity);
  return written < 0 ? undefined : Buffer.from(space.view(output, written));
}

/** Runs, repeats at any distance, and bytes so uneven that their codes get long. */
const data = fc
  .array(
    fc.tuple(
      fc.integer({ min: 1, max: 2 ** 31 }),
      fc.integer({ min: 1, max: 6000 }),
      fc.constantFrom(1, 2, 3, 7, 15, 16, 17, 300, 6000),
    ),
    { minLength: 1 },
  )
  .map((parts) =>
    Buffer.concat(
      parts.map(([seed, length, period]) => {
        let state = seed;
        const pattern = Buffer.alloc(period).map(() => {
          state = (Math.imul(state, 1103515245) + 12345) >>> 0;
          return seed % 2 ? Math.clz32(state) * 8 + ((state >> 12) & 7) : state >>> 24;
        });
        return Buffer.alloc(length, pattern);
      }),
    ),
  );
const settings = fc.record({
  level: fc.nat(9),
  memLevel: fc.integer({ min: 1, max: 9 }),
  strategy: fc.constantFrom(
    constants.Z_DEFAULT_STRATEGY,
    constants.Z_HUFFMAN_ONLY,
    constants.Z_RLE,
    constants.Z_FIXED,
  ),
});
const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });

function damaged(bytes, changes) {
  const copy = Buffer.from(bytes);
  for (const [place, byte] of changes) copy[place % copy.length] = byte;
  return copy;
}

test("inflate agrees with zlib, and passes no damaged stream as whole", () => {
  const property = fc.property(data, settings, damage, (plain, options, changes) => {
    const packed = deflateSync(plain, options);
    expect(decompress("inflate", packed, plain.length)?.equals(plain)).toBe(true);
    expect(
      decompress("inflate", packed, plain.length >> 1)?.equals(plain.subarray(0, plain.length >> 1)),
    ).toBe(true);
    expect(decompress("inflate", packed.subarray(0, -5), plain.length + 3000)?.length).not.toBe(plain.length);
    const wrong = Buffer.from(packed);
    wrong[wrong.length - 1] ^= 1;
    expect(decompress("inflate", wrong, plain.length)).toBeUndefined();
    decompress("inflate", damaged(packed, changes), plain.length);
  });
  fc.assert(property, fuzzOptions(100));
});

test("no input makes a decompressor write outside its block", () => {
  const codec = fc.constantFrom("inflate", "decodeLzw", "decodePackBits");
  const property = fc.property(
    codec,
    fc.uint8Array({ maxLength: 3000, size: "max" }),
    fc.nat(5000),
    (name, bytes, capacity) => {
      const head = { inflate: [0x78, 0x9c], decodeLzw: [0x80, 0x00], decodePackBits: [] }[name];
      decompress(name, Buffer.concat([Buffer.from(head), bytes]), capacity);
    },
  );
  fc.assert(property, fuzzOptions(200));
});

test("a damaged TIFF is read, or refused with an InputError", async () => {
  const path = join(scratchDir(), "damaged.tif");
  const samples = Buffer.from(Array.from({ length: 16 * 16 * 6 }, (_, index) => index));
  const deflated = [
    [TAG.compression, "short", [8]],
    [TAG.predictor, "short", [2]],
    [TAG.gdalNodata, "ascii", "7"],
  ];
  const color = [
    [TAG.samplesPerPixel, "short", [3]],
    [TAG.bitsPerSample, "short", [16, 16, 16]],
    [TAG.sampleFormat, "short", [1, 1, 1]],
  ];
  const tiled = [
    [TAG.tileWidth, "short", [16]],
    [TAG.tileHeight, "short", [16]],
    [TAG.colorMap, "short", new Array(48).fill(999)],
  ];
  const seeds = [
    tiffBytes(16, 16, samples.subarray(0, 256)),
    tiffBytes(16, 16, deflateSync(samples), [...deflated, ...color]),
    tiffBytes(9, 9, deflateSync(samples), [...deflated, ...tiled]),
  ];
  const outcomes = new Set();
  const property = fc.asyncProperty(fc.nat(2), damage, async (seed, changes) => {
    writeFileSync(path, damaged(seeds[seed], changes));
    try {
      const [source] = (await openInputs([path])).sources;
      const window = { left: 0, top: 0, width: Math.min(16, source.levels[0].width), height: 1 };
      await source.readRgba(0, window, new Uint8Array(64), 64).finally(() => source.close());
      outcomes.add("read");
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).toContain("damaged.tif");
      outcomes.add("refused");
    }
  });
  await fc.assert(property, fuzzOptions(200));
  expect(outcomes).toEqual(new Set(["read", "refused"]));
});
