// A proxy that counts every byte sent to the browser, headers and workers' requests included.
import { once } from "node:events";
import { createServer, request } from "node:http";
import type { AddressInfo, Socket } from "node:net";

/** Browsers ask for Brotli only over https and from localhost, so `encodings` can stand in for plain http. */
export async function countBytes(
  origin: string,
  encodings: string,
  use: (origin: string) => Promise<void>,
): Promise<number> {
  const sockets: Socket[] = [];
  const proxy = createServer((incoming, outgoing) => {
    const headers = { ...incoming.headers, "accept-encoding": encodings };
    const forwarded = request(origin + incoming.url, { headers }, (answer) => {
      answer.pipe(outgoing.writeHead(answer.statusCode ?? 502, answer.headers));
    });
    forwarded.on("error", () => outgoing.destroy()).end();
    outgoing.on("close", () => outgoing.writableFinished || forwarded.destroy());
  });
  proxy.on("connection", (socket) => sockets.push(socket));
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  try {
    await use(`http://127.0.0.1:${(proxy.address() as AddressInfo).port}`);
    return sockets.reduce((total, socket) => total + socket.bytesWritten, 0);
  } finally {
    proxy.close().closeAllConnections();
  }
}
