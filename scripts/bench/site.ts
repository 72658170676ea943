// A running server, and a client that asks it as a browser does.

import { once } from "node:events";
import { Agent, get, type IncomingMessage } from "node:http";
import { gunzipSync } from "node:zlib";
import { MAPSIFT, runProgram, startProgram } from "./programs.js";

export const BROWSER_CONNECTIONS = 6;

export interface Answer {
  source?: string;
  /** Decompresses, which is left out of the timings. */
  body(): Buffer;
}

export interface Site {
  origin: string;
  /** Takes a path under /api/collections/, and throws on any failure. */
  ask(path: string, agent: Agent): Promise<Answer>;
  /** Asks for the layer until its snapshot answers, and gives what the server logged of it. */
  awaitSnapshot(layer: string): Promise<{ bytes: number; ms: number }>;
}

export function browserAgent(): Agent {
  return new Agent({ keepAlive: true, maxSockets: BROWSER_CONNECTIONS });
}

export async function importLayer(flags: string[], file: string, layer: string): Promise<void> {
  await runProgram([...MAPSIFT, "import", file, "--layer", layer, ...flags]);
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
  flags: string[],
  use: (site: Site) => Promise<Result>,
  env?: NodeJS.ProcessEnv,
): Promise<Result> {
  const server = startProgram([...MAPSIFT, "serve", "--port", "0", ...flags], env);
  const printed = (pattern: RegExp): Promise<string> =>
    server.waitFor(() => pattern.exec(server.output())?.[0]);
  try {
    const origin = await printed(/http:\/\/[^\s/]+/);
    await server.waitFor(async () => (await fetch(`${origin}/healthz`)).ok);
    const root = `${origin}/api/collections/`;
    return await use({
      origin,
      ask: (path, agent) => ask(root + path, agent),
      async awaitSnapshot(layer) {
        await ask(`${root}${layer}/tiles/20/0/0.mvt`, new Agent());
        const line = await printed(/^\{.*snapshot.*\}$/m);
        const { bytes, ms } = JSON.parse(line);
        if (bytes === undefined) throw new Error(line);
        return { bytes, ms };
      },
    });
  } finally {
    await server.stop();
  }
}
