// A running server, and a client that asks it as a browser does.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { Agent, get, type IncomingMessage } from "node:http";
import { setTimeout } from "node:timers/promises";
import { promisify } from "node:util";
import { gunzipSync } from "node:zlib";
import type { Bench } from "../suite.js";

export const BROWSER_CONNECTIONS = 6;

export interface Answer {
  source?: string;
  /** Decompresses, which is left out of the timings. */
  body(): Buffer;
}

export interface Site {
  /** The URL of /api/collections/. */
  root: string;
  /** Takes a path under /api/collections/, and throws on any failure. */
  ask(path: string, agent: Agent): Promise<Answer>;
  /** Asks for the layer until its snapshot answers, and gives what the server logged of it. */
  awaitSnapshot(layer: string): Promise<{ bytes: number; ms: number }>;
}

export function browserAgent(): Agent {
  return new Agent({ keepAlive: true, maxSockets: BROWSER_CONNECTIONS });
}

export async function importLayer(bench: Bench, flags: string[], file: string, layer: string): Promise<void> {
  await promisify(execFile)(process.execPath, [bench.cliPath, "import", file, "--layer", layer, ...flags]);
}

async function ask(url: string, agent: Agent): Promise<Answer> {
  const [response] = await once(get(url, { agent, headers: { "Accept-Encoding": "gzip" } }), "response");
  const { statusCode = 0, headers } = response as IncomingMessage;
  const chunks: Buffer[] = [];
  await once(
    response.on("data", (chunk: Buffer) => chunks.push(chunk)),
    "end",
  );
  const bytes = Buffer.concat(chunks);
  if (statusCode >= 300) throw new Error(`${statusCode} from ${url}: ${bytes}`);
  return {
    source: /desc=(\w+)/.exec(String(headers["server-timing"]))?.[1],
    body: () => (headers["content-encoding"] ? gunzipSync(bytes) : bytes),
  };
}

export async function withSite<Result>(
  bench: Bench,
  flags: string[],
  use: (site: Site) => Promise<Result>,
): Promise<Result> {
  const server = spawn(process.execPath, [bench.cliPath, "serve", "--port", "0", ...flags]);
  const exited = once(server, "exit");
  let output = "";
  for (const stream of [server.stdout, server.stderr]) {
    stream.on("data", (text) => {
      output += text;
    });
  }
  async function awaitOutput(pattern: RegExp): Promise<string> {
    for (;;) {
      const found = pattern.exec(output)?.[0];
      if (found) return found;
      if (server.exitCode !== null || output.includes("has no snapshot")) throw new Error(output);
      await setTimeout(50);
    }
  }

  try {
    const root = `${await awaitOutput(/http:\/\/[^\s/]+/)}/api/collections/`;
    return await use({
      root,
      ask: (path, agent) => ask(root + path, agent),
      async awaitSnapshot(layer) {
        await ask(`${root}${layer}/tiles/20/0/0.mvt`, new Agent());
        return JSON.parse(await awaitOutput(/^.*"snapshot ready".*$/m));
      },
    });
  } finally {
    server.kill();
    await exited;
  }
}
