import type { Settings } from "./schema.js";

export function siteTitle({ title }: Settings): string {
  return title ?? "mapsift";
}
