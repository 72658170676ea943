// The write API's part of the OpenAPI definition and of the conformance list.

import { UPLOAD_PARAMETERS } from "../../../import/upload-options.js";
import { MEDIA } from "../ogc/links.js";
import { contentOf, failures, type Operation, type Paths, parameterRefs } from "./operation.js";
import type { Parameter } from "./parameters.js";
import { schemaRef } from "./schemas.js";

export const SECURITY_SCHEMES = {
  adminToken: { type: "http", scheme: "bearer", description: "The server's MAPSIFT_ADMIN_TOKEN." },
};

const ITEMS = "/collections/{collectionId}/items";
const FEATURE = `${ITEMS}/{featureId}`;
const BYTES = { type: "string", format: "binary" };

function parameter(name: string, place: Parameter["in"], description: string): Parameter {
  return {
    name,
    in: place,
    description,
    required: place === "path" || name === "filename",
    schema: { type: "string" },
  };
}

function write(
  operationId: string,
  summary: string,
  parameters: Operation["parameters"],
  success: Operation["responses"],
  body?: Record<string, object>,
): Operation {
  return {
    operationId,
    summary,
    parameters,
    requestBody: body && { required: true, content: contentOf(body) },
    security: [{ adminToken: [] }],
    responses: { ...success, ...failures(400, 401, 403, 404, 412, 503) },
  };
}

function readPaths(): Paths {
  const size = {
    ...parameter("size", "path", "Which picture."),
    schema: { type: "string", enum: ["thumbnail", "large"] },
  };
  const hash = parameter("photo", "path", "The feature's member photo.");
  const getPhoto: Operation = {
    operationId: "getPhoto",
    summary: "A feature's photo",
    parameters: [...parameterRefs(["collectionId", "featureId"]), hash, size],
    responses: {
      200: { description: "The picture", content: contentOf({ "image/webp": BYTES }) },
      ...failures(404, 503),
    },
  };
  const events = contentOf({ "text/event-stream": { type: "string" } });
  const getEvents: Operation = {
    operationId: "getEvents",
    summary: "Server-sent events that tell of changes",
    parameters: [],
    responses: { 200: { description: "The events layers and site", content: events }, ...failures(503) },
  };
  return { [`${FEATURE}/photo/{photo}/{size}.webp`]: { get: getPhoto }, "/events": { get: getEvents } };
}

function importOperation(): Operation {
  const types = parameter("type", "query", "COLUMN=TYPE, in place of the inferred type. It may be repeated.");
  const options = Object.entries(UPLOAD_PARAMETERS).map(([name, [, , text]]) =>
    parameter(name, "query", text),
  );
  const content = contentOf({ [MEDIA.json]: { type: "object" } });
  const success = {
    200: { description: "The preview", content },
    201: { description: "What was imported", content },
  };
  return write("importFile", "Preview or import a data file", [...options, types], success, { "*/*": BYTES });
}

function writePaths(): Paths {
  const crs = parameter("Content-Crs", "header", "The CRS of the geometry. Default: CRS84.");
  const named = parameterRefs(["collectionId", "featureId"]);
  const guarded = [
    ...named,
    parameter("If-Match", "header", "The ETag that the feature had when it was read."),
  ];
  const feature = { [MEDIA.geojson]: schemaRef("feature") };
  const patch = { "application/merge-patch+json": { type: "object" }, [MEDIA.geojson]: { type: "object" } };
  const stored = { description: "The feature as it is stored", content: contentOf(feature) };
  const layer = parameterRefs(["collectionId"]);
  return {
    [ITEMS]: { post: write("createFeature", "Add a feature", [...layer, crs], { 201: stored }, feature) },
    [FEATURE]: {
      put: write("replaceFeature", "Replace a feature", [...guarded, crs], { 200: stored }, feature),
      patch: write("updateFeature", "Change part of a feature", [...guarded, crs], { 200: stored }, patch),
      delete: write("deleteFeature", "Delete a feature", guarded, { 204: { description: "It is deleted." } }),
    },
    [`${FEATURE}/restore`]: { post: write("restoreFeature", "Undo a delete", named, { 201: stored }) },
    [`${FEATURE}/photo`]: {
      put: write("setPhoto", "Give a feature a photo", guarded, { 200: stored }, { "image/*": BYTES }),
      delete: write("deletePhoto", "Remove a feature's photo", guarded, { 200: stored }),
    },
    "/imports": { post: importOperation() },
  };
}

export function withWritePaths(paths: Paths): Paths {
  const added = Object.entries({ ...readPaths(), ...writePaths() });
  return {
    ...paths,
    ...Object.fromEntries(added.map(([path, item]) => [path, { ...paths[path], ...item }])),
  };
}
