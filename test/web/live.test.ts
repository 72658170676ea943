// @module-tag slow
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { expectCount, openPage, PATIENTLY, RENDERERS } from "../support/browser.js";
import { lacks } from "../support/needs.js";
import { createInstallation, startSite } from "../support/site.js";
import { APARTMENTS, BUFFALO_VIEW, expectDrawn, importLayers, SETTINGS } from "./fixture.js";

const TOKEN = "a-token-for-this-test-alone";
const env = { MAPSIFT_ADMIN_TOKEN: TOKEN };

describe.skipIf(lacks("chromium"))("an open map", () => {
  test.each(RENDERERS)(
    "follows edits and imports under %s, also after a dropped connection",
    async (renderer) => {
      const installation = await createInstallation();
      await importLayers(installation, "apartments");
      installation.writeSettings({
        ...SETTINGS,
        layers: { apartments: { ...SETTINGS.layers.apartments, slugs: true } },
      });
      let site = await installation.serve([], { env });
      async function write(method, path, body, type) {
        const headers = { Authorization: `Bearer ${TOKEN}`, ...(type && { "Content-Type": type }) };
        const response = await site.fetch(`/api/collections/apartments/items/${path}`, {
          method,
          body,
          headers,
        });
        expect(response.ok, await response.text()).toBe(true);
      }
      const wanted = APARTMENTS.filter(({ city, wifi }) => city === "Buffalo" && wifi);
      const idOf = (row) => APARTMENTS.indexOf(row) + 1;
      const address = `${site.url}/?layer=apartments&city=Buffalo&wifi=true&renderer=${renderer}${BUFFALO_VIEW}`;
      const page = await openPage(address, { expectedErrors: /net::ERR_|status of 503/ });
      await expectDrawn(page, wanted);
      await page.evaluate("window.wasNotReloaded = true");

      await write("DELETE", idOf(wanted.shift()));
      await expectCount(page, `${wanted.length} of 242`);
      await expectDrawn(page, wanted);

      await site.stop("SIGKILL");
      await importLayers(installation, "shapes");
      site = await startSite(["serve", ...installation.flags, "--port", new URL(site.url).port], { env });
      await page.getByRole("option", { name: "Shapes" }).waitFor({ state: "attached" });
      const photo = await sharp({ create: { width: 900, height: 600, channels: 3, background: "teal" } })
        .jpeg()
        .toBuffer();
      await write("PUT", `${idOf(wanted[0])}/photo`, photo, "image/jpeg");
      await expect
        .poll(() => page.locator(".card-photo").evaluate((image) => image.naturalWidth), PATIENTLY)
        .toBe(480);
      expect([page.url(), await page.evaluate("window.wasNotReloaded")]).toEqual([address, true]);

      await page.getByRole("button", { name: wanted[0].name, exact: true }).click();
      await expect
        .poll(() => page.locator(".detail-photo img").evaluate((image) => image.naturalWidth), PATIENTLY)
        .toBe(900);
      const slug = `${wanted[0].name.toLowerCase().replaceAll(" ", "-")}-${idOf(wanted[0])}`;
      expect(page.url()).toContain(`feature=${slug}`);
      await page.goto(`${site.url}/?renderer=${renderer}#feature=${slug}`);
      await page.getByRole("heading", { name: wanted[0].name }).waitFor();
      await expect.poll(() => page.url(), PATIENTLY).toContain(`map=12/${Number(wanted[0].lat.toFixed(5))}/`);
    },
  );
});
