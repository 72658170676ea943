import { expect, test } from "vitest";
import { parseHttpUrl, publicName, withoutSecrets, withQuery } from "../../../core/io/url.js";

test.each([
  ["https://ann:pw@example.org/a?map=b&apikey=c", "https://example.org/a?map=b", "https://example.org/a"],
  ["http://example.org:81/a?X-Amz-Signature=1", "http://example.org:81/a", "http://example.org:81/a"],
  ["HTTP://example.org/?z={z}&token=1", "http://example.org/?z={z}", "http://example.org/"],
])("%s is shown as %s, or as %s", (text, shown, name) => {
  expect([withoutSecrets(parseHttpUrl(text)), publicName(text)]).toEqual([shown, name]);
});

test.each(["a.tif", "ftp://example.org/a", "http://[", ""])("%j is no http(s) URL", (text) => {
  expect(parseHttpUrl(text)).toBeUndefined();
});

test("a query keeps commas and colons, escapes a plus, and takes the last of equal names", () => {
  const parameters = Object.entries({ crs: "old", BBOX: "1,2", TIME: "10:00+01 a", CRS: "EPSG:4326" });
  expect(withQuery(new URL("http://example.org/wms?a=1"), parameters).search).toBe(
    "?CRS=EPSG:4326&BBOX=1,2&TIME=10:00%2B01%20a",
  );
});
