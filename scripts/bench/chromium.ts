import { findProgram } from "./programs.js";

/** WebGL with no graphics card, and none of the browser's own traffic. */
export const CHROMIUM_FLAGS = [
  "--use-angle=swiftshader",
  "--enable-unsafe-swiftshader",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-quic",
  "--disable-sync",
];

export function findChromium(): string | undefined {
  return process.env.MAPSIFT_CHROMIUM ?? findProgram("chromium", "chromium-browser", "google-chrome");
}
