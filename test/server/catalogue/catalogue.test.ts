import { expect, test } from "vitest";
import { createCatalogue } from "../../../server/catalogue/catalogue.js";
import { importFile } from "../../../server/import/index.js";
import { createInstallation } from "../../support/site.js";
import { fileOf } from "../import/files.js";

test("warns once of settings for a field that the layer lacks", async () => {
  const database = await (await createInstallation()).open();
  await importFile(database, fileOf("benches.csv", "donor,xmin,lon,lat\nsomebody,1,2,3"));
  const fields = { donnor: { hidden: true }, xmin: { hidden: true } };
  const warnings = [];
  const catalogue = createCatalogue({
    database: async () => database,
    settings: () => ({ layers: { benches: { fields } } }),
    publish: [],
    warn: (message) => warnings.push(message),
  });
  await catalogue.list();
  await catalogue.list();
  expect(warnings).toEqual([expect.stringMatching(/"donnor" do nothing, as benches has no such field/)]);
});
