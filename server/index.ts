// The package's `mapsift` and `mapsift/server` exports.
export { type AppOptions, createApp, type MapsiftApp } from "./app.js";
export type { Settings } from "./settings/schema.js";
