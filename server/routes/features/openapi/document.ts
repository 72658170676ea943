// The OpenAPI 3.0 definition. It refers to nothing outside itself, so it works offline.
import type { Layer } from "../../../catalogue/layers/layer.js";
import { landing } from "../ogc/documents.js";
import type { Exchange } from "../ogc/exchange.js";
import type { Paths } from "./operation.js";
import { PARAMETERS } from "./parameters.js";
import { layerPaths, readPaths } from "./read-paths.js";
import { SCHEMAS } from "./schemas.js";
import { SECURITY_SCHEMES, withWritePaths } from "./write-paths.js";

export interface OpenApiDocument {
  openapi: string;
  info: { title: string; description: string; version: string };
  servers: { url: string }[];
  paths: Paths;
  components: object;
}

export function openApiDocument(exchange: Exchange, layers: readonly Layer[]): OpenApiDocument {
  const { title, description } = landing(exchange);
  return {
    openapi: "3.0.3",
    info: { title, description, version: "1" },
    servers: [{ url: `${exchange.base}/api` }],
    paths: { ...withWritePaths(readPaths()), ...layerPaths(layers) },
    components: { parameters: PARAMETERS, schemas: SCHEMAS, securitySchemes: SECURITY_SCHEMES },
  };
}
