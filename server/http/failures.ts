// The one table from errors to statuses.
import { type IncomingMessage, type ServerResponse, STATUS_CODES } from "node:http";
import type { ErrorRequestHandler, RequestHandler } from "express";
import type { Logger } from "pino";
import { errorCode, errorMessage, InputError, ParameterError } from "../../core/errors.js";
import { QueryTimeoutError } from "../database/database.js";
import { isUnavailable } from "../database/failures.js";
import { HttpProblem } from "./problem.js";

/** No such table, column, operator or function: the layer was replaced or altered under the request. */
const LAYER_CHANGED = ["42P01", "42703", "42883", "42804"];
/** Cancelled by the server's own time limit, a conflict with a replica's recovery, a deadlock. */
const PASSING = ["57014", "40001", "40P01"];
/** PostGIS gives no code of their own to a shape that GEOS cannot compare or that PROJ cannot transform. */
const REFUSED_GEOMETRY = /^(GEOS|lwgeom_\w+: GEOS|transform:|Antipodal)/;
const HEADERS_OF_SUCCESS = [
  "ETag",
  "Content-Encoding",
  "Content-Disposition",
  "Content-Length",
  "Content-Crs",
];

export function busyProblem(detail: string): HttpProblem {
  return new HttpProblem(503, detail, {}, { "Retry-After": "2" });
}

/** Undefined for a bug, whose text is for the log alone. */
function problemOf(error: unknown): HttpProblem | undefined {
  if (error instanceof HttpProblem) return error;
  if (error instanceof ParameterError)
    return new HttpProblem(400, error.message, { parameter: error.parameter, ...error.members });
  if (error instanceof InputError) return new HttpProblem(400, error.message);
  if (error instanceof QueryTimeoutError)
    return busyProblem(`${error.message} Narrow the filter, or try again.`);
  if (isUnavailable(error)) return busyProblem("The database is not available. Try again in a moment.");
  if ([...LAYER_CHANGED, ...PASSING].includes(errorCode(error) ?? "")) {
    return busyProblem("The layer is changing or busy. Try again in a moment.");
  }
  if (errorCode(error) === "XX000" && REFUSED_GEOMETRY.test(errorMessage(error))) {
    const advice = "Use a simpler shape or another CRS, or mend the stored geometry.";
    return new HttpProblem(
      400,
      `PostGIS cannot do this with these geometries (${errorMessage(error)}). ${advice}`,
    );
  }
  // Express and its body parsers mark the caller's mistakes, such as a malformed escape in the path.
  const status = (error as { status?: unknown } | null)?.status;
  if (typeof status === "number" && status >= 400 && status < 500)
    return new HttpProblem(status, errorMessage(error));
  return undefined;
}

/** Runs a read once more where `import --replace` swapped the table between the catalogue and the query. */
export function retryAfterSwap(handler: RequestHandler): RequestHandler {
  return (request, response, next) =>
    handler(request, response, (error?: unknown) => {
      const isRead = request.method === "GET" || request.method === "HEAD";
      if (!isRead || response.headersSent || !LAYER_CHANGED.includes(errorCode(error) ?? ""))
        return next(error);
      for (const name of HEADERS_OF_SUCCESS) response.removeHeader(name);
      handler(request, response, next);
    });
}

type ProblemWriter = (problem: HttpProblem) => { contentType: string; body: string };

const writeProblemDetails: ProblemWriter = ({ status, message, members }) => ({
  contentType: "application/problem+json",
  body: JSON.stringify({
    type: "about:blank",
    title: STATUS_CODES[status],
    status,
    detail: message,
    ...members,
  }),
});

/** `write` is for a service whose standard has its own form of error. */
export function sendFailure(
  log: Logger,
  error: unknown,
  request: IncomingMessage,
  response: ServerResponse,
  write: ProblemWriter = writeProblemDetails,
): void {
  const wasAbandoned =
    (error as Error | null)?.name === "AbortError" || errorCode(error) === "ERR_STREAM_PREMATURE_CLOSE";
  if (wasAbandoned && response.destroyed) return;
  const known = problemOf(error);
  const where = { method: request.method, path: request.url?.split("?")[0] };
  if (!known) log.error({ ...where, err: error }, "request failed");
  else if (known.status === 503 && known !== error) log.warn(where, errorMessage(error));

  // Cutting the connection is the only way left to say that a body is incomplete.
  if (response.headersSent) {
    response.destroy();
    return;
  }
  const problem = known ?? new HttpProblem(500, "The server could not answer. Its log has the cause.");
  const { contentType, body } = write(problem);
  for (const name of HEADERS_OF_SUCCESS) response.removeHeader(name);
  response.writeHead(problem.status, {
    ...problem.headers,
    "Content-Type": contentType,
    "Cache-Control": "no-store",
  });
  response.end(body);
}

export function answerFailures(log: Logger): ErrorRequestHandler {
  return (error, request, response, _next) => sendFailure(log, error, request, response);
}
