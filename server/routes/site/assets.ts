// Serves the built page from memory. Every name holds a hash of its content, so it is cached for ever.
import { readdirSync, readFileSync } from "node:fs";
import { extname } from "node:path";
import { gunzipSync } from "node:zlib";
import type { Request, Response } from "express";
import { builtPath } from "../../../core/io/built-path.js";
import { CACHE_FOR_EVER } from "../../http/respond.js";

/** Paths relative to the page. */
export interface Bundle {
  script: string;
  imports: string[];
  styles: string[];
  icon: string;
}

export interface Assets {
  bundle: Bundle;
  /** Gives false where there is no such file. */
  send(name: string, request: Request, response: Response): boolean;
}

/** Sends bytes that are stored with gzip, and unpacks them for the rare caller who cannot. */
export function sendGzipped(request: Request, response: Response, bytes: Buffer): void {
  const accepted = request.acceptsEncodings("gzip");
  if (accepted) response.set("Content-Encoding", "gzip");
  response.vary("Accept-Encoding").end(accepted ? bytes : gunzipSync(bytes));
}

export function loadAssets(): Assets {
  const names = readdirSync(builtPath("web/assets"));
  const files = new Map(names.map((name) => [name, readFileSync(builtPath("web/assets", name))]));
  return {
    bundle: JSON.parse(readFileSync(builtPath("web/bundle.json"), "utf8")),
    send(name, request, response): boolean {
      const [plain, gzipped, brotli] = ["", ".gz", ".br"].map((ending) => files.get(name + ending));
      if (!plain && !gzipped) return false;
      response.type(extname(name)).set("Cache-Control", CACHE_FOR_EVER);
      if (brotli && request.acceptsEncodings("br")) {
        response.vary("Accept-Encoding").set("Content-Encoding", "br").end(brotli);
      } else if (gzipped) {
        sendGzipped(request, response, gzipped);
      } else {
        response.end(plain);
      }
      return true;
    },
  };
}
