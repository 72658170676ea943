import type { RequestHandler } from "express";
import { isRead } from "./respond.js";

const EXPOSED = "ETag, Link, Content-Crs, Content-Disposition, Retry-After";

/** CORS: any origin may read. A cross-origin write needs a preflight, and no preflight allows one. */
export const allowReads: RequestHandler = (request, response, next) => {
  response.setHeader("X-Content-Type-Options", "nosniff");
  const isPreflight = request.method === "OPTIONS" && "access-control-request-method" in request.headers;
  const method = isPreflight ? request.headers["access-control-request-method"] : request.method;
  if (isRead(method)) {
    response.setHeader("Access-Control-Allow-Origin", "*");
    response.setHeader("Access-Control-Expose-Headers", EXPOSED);
  }
  if (!isPreflight) return next();
  response.writeHead(204, {
    "Access-Control-Allow-Methods": "GET, HEAD",
    "Access-Control-Allow-Headers":
      "Accept, Accept-Crs, Cache-Control, If-None-Match, Range, X-Requested-With",
    "Access-Control-Max-Age": 86_400,
  });
  response.end();
};
