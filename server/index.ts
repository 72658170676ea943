// The package's `mapsift` and `mapsift/server` exports.

export type { Settings } from "../core/settings/schema.js";
export { type AppOptions, createApp, type MapsiftApp } from "./run/app.js";
