// A client of the write API, and made-up apartments for it to edit.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { expect } from "vitest";

export const TOKEN = "a-long-token-that-only-tests-use";
export const WITH_TOKEN = { env: { MAPSIFT_ADMIN_TOKEN: TOKEN } };
export const ITEMS = "/api/collections/flats/items";

export const FLATS = `name,city,price,area,wifi,listed,owner,lon,lat
Sunny Loft,Buffalo,120,40.5,true,2024-01-05,Owner A,-78.88,42.89
Čakovečka kuća,Syracuse,80,61.25,false,2024-02-11,Owner B,-76.15,43.05
Sunny Loft,Buffalo,95,33.5,true,2024-03-20,Owner C,-78.8,42.95
`;

export async function importText(installation, name, text, flags = []) {
  const path = join(installation.dataDir, name);
  writeFileSync(path, text);
  const result = await installation.run(["import", path, ...flags]);
  expect(result.status, result.stderr).toBe(0);
  return result;
}

export function point(properties, coordinates = [-78.5, 42.5]) {
  return { type: "Feature", geometry: { type: "Point", coordinates }, properties };
}

/** A body that is neither text nor bytes goes as JSON. */
export async function send(site, method, path, body?, headers = {}) {
  const isRaw = typeof body === "string" || body instanceof Uint8Array;
  const response = await site.fetch(path, {
    method,
    body: isRaw ? body : JSON.stringify(body),
    headers: {
      Authorization: `Bearer ${TOKEN}`,
      "Content-Type": method === "PATCH" ? "application/merge-patch+json" : "application/geo+json",
      ...headers,
    },
  });
  const text = await response.text();
  const { status } = response;
  return {
    status,
    text,
    body: text && JSON.parse(text),
    headers: response.headers,
    etag: response.headers.get("ETag"),
  };
}

/** Each error's detail, by its field. */
export function errorsOf({ body }) {
  return Object.fromEntries(body.errors.map(({ field = "geometry", detail }) => [field, detail]));
}

export function picture(background = "#c33", width = 64, height = 48) {
  return sharp({ create: { width, height, channels: 3, background } });
}
