// @module-tag slow
import { crc32 } from "node:zlib";
import sharp from "sharp";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { createCatalogue } from "../../../../server/catalogue/catalogue.js";
import { sweep } from "../../../../server/routes/edits/sweep.js";
import { createInstallation, ENGINES } from "../../../support/site.js";
import { FLATS, ITEMS, importText, picture, send, WITH_TOKEN } from "./staff.js";

/** As a phone held upright saves it: on its side, with the turn and the place in EXIF. Upright, its top is blue. */
async function phonePhoto() {
  const left = await picture("#00f", 1000, 1500).png().toBuffer();
  return picture("#f00", 2000, 1500)
    .composite([{ input: left, left: 0, top: 0 }])
    .withMetadata({ orientation: 6 })
    .withExifMerge({
      IFD0: { Make: "SecretCam" },
      IFD3: { GPSLatitudeRef: "N", GPSLatitude: "42/1 53/1 0/1" },
    })
    .jpeg()
    .toBuffer();
}

describe.each(ENGINES)("photos on the %s engine", (engine) => {
  let installation;
  let site;
  let database;
  const upload = async (id, bytes?, headers?) =>
    send(site, "PUT", `${ITEMS}/${id}/photo`, bytes ?? (await picture().png().toBuffer()), headers);
  const pathOf = ({ id, photo }, size = "thumbnail") => `${ITEMS}/${id}/photo/${photo}/${size}.webp`;
  const storedIds = () => database.knex("mapsift_meta.photos").orderBy("feature_id").pluck("feature_id");

  async function install() {
    installation = await createInstallation(engine);
    database = await installation.open();
    await importText(installation, "flats.csv", FLATS);
    site = await installation.serve([], WITH_TOKEN);
  }

  describe("of features that stay", () => {
    beforeAll(install);
    beforeEach(async () => {
      await database.knex("mapsift_meta.photos").delete();
    });

    it("turns a photo upright, strips it, and has another process serve both sizes for ever", async () => {
      const original = await phonePhoto();
      expect(original.includes("SecretCam")).toBe(true);
      const { body } = await upload(1, original);
      const other = await installation.serve();
      expect((await other.json(ITEMS)).features.map(({ photo }) => photo)).toEqual([
        body.photo,
        undefined,
        undefined,
      ]);
      for (const [size, width, height] of [
        ["thumbnail", 360, 480],
        ["large", 1200, 1600],
      ]) {
        const response = await other.fetch(pathOf(body, size));
        expect(response.headers.get("Cache-Control")).toContain("immutable");
        const image = sharp(Buffer.from(await response.arrayBuffer()));
        const { exif, xmp, icc, ...facts } = await image.metadata();
        expect([exif, xmp, icc, facts.width, facts.height]).toEqual([
          undefined,
          undefined,
          undefined,
          width,
          height,
        ]);
        const [red, , blue] = await image
          .extract({ left: width - 1, top: 0, width: 1, height: 1 })
          .raw()
          .toBuffer();
        expect(blue - red).toBeGreaterThan(200);
      }
      await other.stop();
    });

    it("shows a photo on the plain page of its feature alone", async () => {
      const { body } = await upload(1);
      const page = await site.fetch(`${ITEMS}/1?f=html`);
      expect(page.headers.get("Content-Security-Policy")).toContain("img-src 'self'");
      const [, large, thumbnail] = /<a href="([^"]+)"><img src="([^"]+)" alt="Photo of /.exec(
        await page.text(),
      );
      expect(new URL(large).pathname).toBe(pathOf(body, "large"));
      expect(new URL(thumbnail).pathname).toBe(pathOf(body));
      expect(await (await site.fetch(`${ITEMS}/2?f=html`)).text()).toMatch(/<\/h1>\s*<dl/);
    });

    it("takes grey, 16-bit, CMYK and AVIF pictures", async () => {
      const grey = () => picture("#777");
      const images = [
        grey().toColorspace("b-w").jpeg(),
        grey().toColorspace("rgb16").png(),
        grey().toColorspace("cmyk").tiff(),
        grey().avif(),
      ];
      for (const image of images) {
        const { body } = await upload(2, await image.toBuffer());
        const [value] = await sharp(await (await site.fetch(pathOf(body))).arrayBuffer())
          .raw()
          .toBuffer();
        expect(Math.abs(value - 0x77)).toBeLessThan(12);
      }
    });

    it("refuses what is no photo, damaged or too large, and keeps the one that it has", async () => {
      await upload(1);
      const before = await site.json(`${ITEMS}/1`);
      expect(before.photo).toBeDefined();
      const bomb = await picture().png().toBuffer();
      for (const offset of [16, 20]) bomb.writeUInt32BE(8001, offset);
      bomb.writeUInt32BE(crc32(bomb.subarray(12, 29)), 29);
      const wideJpeg = await picture().jpeg().toBuffer();
      for (const offset of [5, 7])
        wideJpeg.writeUInt16BE(15_000, wideJpeg.indexOf(Buffer.from([0xff, 0xc0])) + offset);
      const refusals = [
        ['<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>', 415, "no photo"],
        [Buffer.from("\0\0\0\x18ftypheic\0\0\0\0mif1heic"), 415, "HEIC"],
        [(await phonePhoto()).subarray(0, 9000), 400, "cut short"],
        [bomb, 413, "over 64 million"],
        [wideJpeg, 413, "over 210 million"],
        [Buffer.alloc(64 * 2 ** 20 + 1), 413, "64 MiB"],
      ];
      for (const [bytes, status, words] of refusals) {
        const answer = await upload(1, bytes);
        expect([answer.status, answer.body.detail]).toEqual([status, expect.stringContaining(words)]);
      }
      expect(await site.json(`${ITEMS}/1`)).toEqual(before);
    });

    it("replaces and removes a photo under If-Match, leaving nothing behind", async () => {
      for (const id of [1, 2]) await upload(id);
      const first = await upload(3);
      const second = await upload(3, await picture("#0f0").png().toBuffer(), { "If-Match": first.etag });
      expect((await upload(3, undefined, { "If-Match": first.etag })).status).toBe(412);
      expect((await site.fetch(pathOf(first.body))).status).toBe(404);
      expect((await site.fetch(pathOf(second.body))).status).toBe(200);
      expect((await send(site, "DELETE", `${ITEMS}/3/photo`)).body.photo).toBeUndefined();
      expect((await upload(99)).status).toBe(404);
      expect(await storedIds()).toEqual(["1", "2"]);
    });
  });

  describe("of features that go", () => {
    beforeEach(install);

    it("hides the photo of a deleted feature at once, and clears it away when undo has run out", async () => {
      const features = [(await upload(1)).body, (await upload(2)).body, (await upload(3)).body];
      const statuses = () => Promise.all(features.map(async (one) => (await site.fetch(pathOf(one))).status));
      const catalogue = createCatalogue({
        database: async () => database,
        settings: () => ({}),
        publish: [],
      });
      await send(site, "DELETE", `${ITEMS}/1`);
      await database.knex("mapsift_data.flats").where({ fid: 2 }).delete();
      expect(await statuses()).toEqual([404, 404, 200]);

      await sweep(database, await catalogue.list());
      await send(site, "POST", `${ITEMS}/1/restore`);
      expect(await statuses()).toEqual([200, 404, 200]);
      await send(site, "DELETE", `${ITEMS}/1`);
      for (const table of ["photos", "deleted_features"]) {
        await database.knex.raw(`update mapsift_meta.${table} set gone_at = gone_at - interval '25 hours'`);
      }
      await sweep(database, await catalogue.list());
      expect(await storedIds()).toEqual(["3"]);
      expect(await database.knex("mapsift_meta.deleted_features")).toEqual([]);
    });

    it("keeps photos through a replace that keeps ids, and drops them with new ids or with the layer", async () => {
      await upload(3);
      const exported = await (await site.fetch(`${ITEMS}?limit=all`)).text();
      await importText(installation, "flats.geojson", exported, ["--replace"]);
      expect((await site.fetch(pathOf(await site.json(`${ITEMS}/3`)))).status).toBe(200);
      await importText(installation, "flats.csv", FLATS, ["--replace"]);
      expect(await storedIds()).toEqual([]);
      expect((await upload((await site.json(ITEMS)).features[0].id)).status).toBe(200);
      await installation.run(["remove", "flats"]);
      expect(await storedIds()).toEqual([]);
    });
  });
});
