// Reads the bodies of writes, within limits.

import type { IncomingMessage } from "node:http";
import { formatMebibytes } from "../../../core/text/counts.js";
import { HttpProblem } from "../../http/problem.js";

export interface BodyLimit {
  bytes: number;
  /** Such as "A photo". */
  subject: string;
  advice: string;
}

function tooLarge({ bytes, subject, advice }: BodyLimit): HttpProblem {
  return new HttpProblem(413, `${subject} may have up to ${formatMebibytes(bytes)}. ${advice}`);
}

/** The remainder of a refused body is drained, so that the client can finish sending and read the response. */
export async function* bodyChunks(request: IncomingMessage, limit: BodyLimit): AsyncGenerator<Buffer> {
  if (Number(request.headers["content-length"]) > limit.bytes) throw tooLarge(limit);
  if (!/^(identity)?$/i.test(request.headers["content-encoding"] ?? "")) {
    throw new HttpProblem(415, "Send the body with no Content-Encoding.");
  }
  if (/^multipart\//i.test(request.headers["content-type"] ?? "")) {
    throw new HttpProblem(415, "Send the file as the whole body, not in a form: curl --data-binary @FILE.");
  }
  if (request.readableEnded) {
    throw new Error("Another middleware has read the body. Mount mapsift ahead of any body parser.");
  }
  let length = 0;
  try {
    for await (const chunk of request.iterator({ destroyOnReturn: false })) {
      length += chunk.length;
      if (length > limit.bytes) throw tooLarge(limit);
      yield chunk;
    }
  } catch (error) {
    throw request.destroyed && !request.complete ? new HttpProblem(400, "The body was cut short.") : error;
  } finally {
    request.resume();
  }
  if (length === 0) throw new HttpProblem(400, "The body is empty.");
}

export async function readBody(request: IncomingMessage, limit: BodyLimit): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of bodyChunks(request, limit)) chunks.push(chunk);
  return Buffer.concat(chunks);
}
