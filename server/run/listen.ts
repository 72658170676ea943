import { once } from "node:events";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { errorCode, InputError } from "../../core/errors.js";

const DRAIN_LIMIT_MS = 25_000;

/** Returns the server's URL. `portFlag` is the flag that an error about the port names. */
export async function listen(server: Server, host: string, port: number, portFlag: string): Promise<string> {
  try {
    await once(server.listen({ host, port, backlog: 4096 }), "listening");
  } catch (error) {
    const code = errorCode(error);
    if (code === "EADDRINUSE")
      throw new InputError(`Port ${port} is taken. Choose another with ${portFlag}.`);
    if (code === "EACCES")
      throw new InputError(`This user may not use port ${port}. Give ${portFlag} 1024 or above.`);
    throw new InputError(`Cannot listen on ${host} (${code}). Give --host an address of this machine.`);
  }
  const isWildcard = host === "0.0.0.0" || host === "::";
  const name = isWildcard ? "127.0.0.1" : host;
  return `http://${name.includes(":") ? `[${name}]` : name}:${(server.address() as AddressInfo).port}/`;
}

/** Stops accepting connections, and resolves once the requests in progress have been answered. */
export async function drainServer(server: Server): Promise<void> {
  server.prependListener("request", (_request, response) => response.setHeader("Connection", "close"));
  const sweeper = setInterval(() => server.closeIdleConnections(), 50);
  const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_LIMIT_MS);
  await new Promise((resolve) => server.close(resolve));
  clearInterval(sweeper);
  clearTimeout(deadline);
}
