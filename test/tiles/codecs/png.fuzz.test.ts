import { crc32, deflateSync } from "node:zlib";
import fc from "fast-check";
import sharp from "sharp";
import { expect, test } from "vitest";
import { decodeToRgba } from "../../../tiles/codecs/decode/decode.js";
import { decodePlainPng } from "../../../tiles/codecs/decode/png.js";
import { fuzzOptions } from "../../support/fuzz.js";

function chunk(type, data) {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  bytes.writeUInt32BE(data.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

const ramp = (length, step) => Buffer.from(Array.from({ length }, (_, index) => (index * step) % 256));
const PALETTE = [chunk("PLTE", ramp(768, 7)), chunk("tRNS", ramp(100, 32))];

/** Any bytes make valid rows, so each filter meets each other with every kind of neighbour. */
const pngs = fc.tuple(fc.integer({ min: 1, max: 9 }), fc.constantFrom(1, 3, 4)).chain(([width, channels]) => {
  const row = fc.tuple(
    fc.nat(4),
    fc.uint8Array({ minLength: width * channels, maxLength: width * channels }),
  );
  return fc.array(row, { minLength: 1, maxLength: 6 }).map((rows) => {
    const header = Buffer.from([
      0,
      0,
      0,
      width,
      0,
      0,
      0,
      rows.length,
      8,
      { 1: 3, 3: 2, 4: 6 }[channels],
      0,
      0,
      0,
    ]);
    const data = deflateSync(Buffer.from(rows.flatMap(([filter, bytes]) => [filter, ...bytes])));
    const chunks = [
      chunk("IHDR", header),
      ...(channels === 1 ? PALETTE : []),
      chunk("IDAT", data.subarray(0, 5)),
      chunk("IDAT", data.subarray(5)),
      chunk("IEND", Buffer.alloc(0)),
    ];
    return Buffer.concat([Buffer.from("\x89PNG\r\n\x1a\n", "latin1"), ...chunks]);
  });
});

test("a plain PNG decodes as in sharp, and a damaged one is declined or keeps its size", async () => {
  await fc.assert(
    fc.asyncProperty(pngs, fc.nat(), fc.nat(255), async (png, place, byte) => {
      const expected = await sharp(png).ensureAlpha().raw().toBuffer();
      expect(decodePlainPng(png)).toEqual(expected.map((value, at) => (expected[at | 3] === 0 ? 0 : value)));

      const damaged = Buffer.from(png).fill(byte, place % png.length, (place % png.length) + 1);
      const size = 4 * damaged.readUInt32BE(16) * damaged.readUInt32BE(20);
      for (const bytes of [damaged, png.subarray(0, place % png.length)]) {
        expect(decodePlainPng(bytes)?.length ?? size).toBeOneOf([size, expected.length]);
      }
    }),
    fuzzOptions(150),
  );
});

const gray = (channels) => sharp({ create: { width: 1, height: 1, channels, background: "#64646480" } });

test.each([
  ["grey", gray(3).toColorspace("b-w").png(), 255],
  ["grey and alpha", gray(4).toColorspace("b-w").png(), 128],
  ["16-bit", gray(4).toColorspace("rgb16").png(), 128],
  ["palette", gray(4).png({ palette: true }), 128],
  ["interlaced", gray(4).png({ progressive: true }), 128],
  ["GIF", gray(3).gif(), 255],
])("any other image, such as %s, becomes RGBA too", async (_name, image, alpha) => {
  expect([...(await decodeToRgba(await image.toBuffer()))]).toEqual([100, 100, 100, alpha]);
});
