// The write API's part of the OpenAPI definition.

import { UPLOAD_PARAMETERS } from "../../../import/upload-options.js";
import { MEDIA } from "../ogc/links.js";
import { contentOf, failures, type Operation, type Paths, parameterRefs } from "./operation.js";
import { type Parameter, path } from "./parameters.js";
import { ANY_OBJECT, BYTES, schemaRef, TEXT } from "./schemas.js";

export const SECURITY_SCHEMES = {
  adminToken: { type: "http", scheme: "bearer", description: "The server's MAPSIFT_ADMIN_TOKEN." },
};

const ITEMS = "/collections/{collectionId}/items";
const FEATURE = `${ITEMS}/{featureId}`;

function parameter(name: string, location: "query" | "header", description: string): Parameter {
  return { name, in: location, description, required: name === "filename", schema: TEXT };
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

/** The reads that exist because of editing: photos and events. */
function photoAndEventPaths(): Paths {
  const size = path("size", "Which picture.", { ...TEXT, enum: ["thumbnail", "large"] });
  const hash = path("photo", "The feature's member photo.", TEXT);
  const getPhoto: Operation = {
    operationId: "getPhoto",
    summary: "A feature's photo",
    parameters: [...parameterRefs(["collectionId", "featureId"]), hash, size],
    responses: {
      200: { description: "The picture", content: contentOf({ "image/webp": BYTES }) },
      ...failures(404, 503),
    },
  };
  const events = contentOf({ "text/event-stream": TEXT });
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
  const content = contentOf({ [MEDIA.json]: ANY_OBJECT });
  const success = {
    200: { description: "The preview", content },
    201: { description: "What was imported", content },
  };
  return write("importFile", "Preview or import a data file", [...options, types], success, { "*/*": BYTES });
}

function writePaths(): Paths {
  const crs = parameter("Content-Crs", "header", "The CRS of the geometry. Default: CRS84.");
  const ofFeature = parameterRefs(["collectionId", "featureId"]);
  const ifMatch = parameter("If-Match", "header", "The ETag that the feature had when it was read.");
  const conditional = [...ofFeature, ifMatch];
  const feature = { [MEDIA.geojson]: schemaRef("feature") };
  const patch = { "application/merge-patch+json": ANY_OBJECT, [MEDIA.geojson]: ANY_OBJECT };
  const stored = { description: "The feature as it is stored", content: contentOf(feature) };
  const layer = parameterRefs(["collectionId"]);
  return {
    [ITEMS]: { post: write("createFeature", "Add a feature", [...layer, crs], { 201: stored }, feature) },
    [FEATURE]: {
      put: write("replaceFeature", "Replace a feature", [...conditional, crs], { 200: stored }, feature),
      patch: write(
        "updateFeature",
        "Change part of a feature",
        [...conditional, crs],
        { 200: stored },
        patch,
      ),
      delete: write("deleteFeature", "Delete a feature", conditional, {
        204: { description: "It is deleted." },
      }),
    },
    [`${FEATURE}/restore`]: { post: write("restoreFeature", "Undo a delete", ofFeature, { 201: stored }) },
    [`${FEATURE}/photo`]: {
      put: write("setPhoto", "Give a feature a photo", conditional, { 200: stored }, { "image/*": BYTES }),
      delete: write("deletePhoto", "Remove a feature's photo", conditional, { 200: stored }),
    },
    "/imports": { post: importOperation() },
  };
}

export function withWritePaths(paths: Paths): Paths {
  const merged = { ...paths };
  for (const [url, item] of Object.entries({ ...photoAndEventPaths(), ...writePaths() })) {
    merged[url] = { ...paths[url], ...item };
  }
  return merged;
}
