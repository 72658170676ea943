// nginx and MapProxy, each serving a folder of tiles on loopback.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { freePort, startProgram } from "../programs.js";
import type { Bench } from "../suite.js";

export const MAPPROXY_WORKERS = 2;

export interface Server {
  origin: string;
  /** To which `z/x/y.png` is added, with rows from the south. */
  tilePath: string;
}

export interface Peer extends Server {
  stop(): Promise<unknown>;
}

async function start(command: string[], port: number, tilePath: string, readyPath: string): Promise<Peer> {
  const { waitFor, stop } = startProgram(command);
  const origin = `http://127.0.0.1:${port}`;
  await waitFor(async () => (await fetch(origin + readyPath).catch(() => undefined))?.ok);
  return { origin, tilePath, stop };
}

export async function startNginx({ scratchDir }: Bench, folder: string): Promise<Peer> {
  const port = await freePort();
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (name) => `${name}_temp_path ${name};`,
  );
  const settings = `${process.getuid?.() === 0 ? "user root;" : ""}
    daemon off; worker_processes 1; pid nginx.pid; error_log stderr;
    events {}
    http {
      access_log off; sendfile on; tcp_nopush on; keepalive_requests 1000000; ${temporary.join(" ")}
      types { image/png png; }
      server { listen 127.0.0.1:${port}; root "${folder}"; }
    }`;
  writeFileSync(join(scratchDir, "nginx.conf"), settings);
  return start(["nginx", "-p", scratchDir, "-c", "nginx.conf"], port, "/", "/tilemapresource.xml");
}

export async function startMapProxy({ scratchDir }: Bench, folder: string): Promise<Peer> {
  const port = await freePort();
  const cache = { type: "file", directory: folder, directory_layout: "tms" };
  const settings = {
    services: { tms: { use_grid_names: true }, wms: { srs: ["EPSG:3765"], md: { title: "ortho" } } },
    layers: [{ name: "ortho", title: "ortho", sources: ["ortho"] }],
    caches: { ortho: { grids: ["mercator"], sources: [], cache } },
    grids: { mercator: { base: "GLOBAL_MERCATOR", srs: "EPSG:3857", num_levels: 19 } },
    globals: { image: { resampling_method: "bilinear", jpeg_quality: 85 } },
  };
  // JSON is YAML too.
  const settingsPath = join(scratchDir, "mapproxy.yaml");
  writeFileSync(settingsPath, JSON.stringify(settings));
  const application = `mapproxy.wsgiapp:make_wsgi_app(${JSON.stringify(settingsPath)})`;
  const flags = ["--workers", String(MAPPROXY_WORKERS), "--bind", `127.0.0.1:${port}`];
  return start(["gunicorn", ...flags, application], port, "/tiles/ortho/mercator/", "/tms/1.0.0/");
}
