import { expect, test } from "vitest";
import { baseUrlFromHeaders, parsePublicUrl } from "../../../server/http/base-url.js";

test.each([
  [{}, "http://inner:3000"],
  [{ "x-forwarded-proto": "https", "x-forwarded-host": "maps.example.org, cdn" }, "https://maps.example.org"],
  [{ forwarded: 'for=x;proto=https;host="maps.example.org:8443", for=y' }, "https://maps.example.org:8443"],
  [{ "x-forwarded-prefix": "/places/" }, "http://inner:3000/places"],
  [{ host: "[::1]:3000" }, "http://[::1]:3000"],
  [
    { "x-forwarded-host": 'a"><b', "x-forwarded-prefix": "//b", "x-forwarded-proto": "javascript" },
    "http://inner:3000",
  ],
  [{ host: "<b>" }, "http://localhost:3000"],
])("the headers %j give %s", (headers, expected) => {
  const request = { headers: { host: "inner:3000", ...headers }, socket: { localPort: 3000 } };
  expect(baseUrlFromHeaders(request, "")).toBe(expected);
});

test("a public URL loses its trailing slash, and must be a web address", () => {
  expect(parsePublicUrl("https://maps.example.org/places/")).toBe("https://maps.example.org/places");
  expect(() => parsePublicUrl("maps.example.org")).toThrow("--public-url");
});
