// mapsift and its peers, each serving the same folder of tiles on loopback.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../../core/errors.js";
import type { Bench } from "../suite.js";

export const MAPPROXY_WORKERS = 2;

export interface Server {
  origin: string;
  /** To which `z/x/y.png` is added, with rows from the south. */
  tilePath: string;
  stop(): Promise<void>;
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

async function start(
  command: string[],
  port: number,
  paths: { tile: string; ready: string },
  env = {},
): Promise<Server> {
  const PATH = `${process.env.PATH}${delimiter}/usr/sbin`;
  const child = spawn(command[0], command.slice(1), {
    env: { ...process.env, PATH, ...env },
    stdio: ["ignore", "ignore", "pipe"],
  });
  let complaint = "";
  let hasEnded = false;
  child.stderr.on("data", (text) => {
    complaint += text;
  });
  const ended = once(child, "close")
    .catch(() => undefined)
    .then(() => {
      hasEnded = true;
    });
  const origin = `http://127.0.0.1:${port}`;
  while (!(await fetch(origin + paths.ready).catch(() => undefined))?.ok) {
    if (hasEnded) throw new InputError(`${command[0]} did not start. Is it installed? ${complaint}`);
    await sleep(100);
  }
  function stop(): Promise<void> {
    child.kill();
    return ended;
  }
  return { origin, tilePath: paths.tile, stop };
}

export async function startMapsift(bench: Bench, flags: string[], env = {}): Promise<Server> {
  const port = await freePort();
  const command = [process.execPath, bench.cliPath, "serve", "--port", String(port), ...flags];
  return start(command, port, { tile: "/tms/1.0.0/ortho/", ready: "/healthz" }, env);
}

export async function startNginx({ scratchDir }: Bench, folder: string): Promise<Server> {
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
  return start(["nginx", "-p", scratchDir, "-c", "nginx.conf"], port, {
    tile: "/",
    ready: "/tilemapresource.xml",
  });
}

export async function startMapProxy({ scratchDir }: Bench, folder: string): Promise<Server> {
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
  const command = [
    "gunicorn",
    "--workers",
    String(MAPPROXY_WORKERS),
    "--bind",
    `127.0.0.1:${port}`,
    application,
  ];
  return start(command, port, { tile: "/tiles/ortho/mercator/", ready: "/tms/1.0.0/" });
}
