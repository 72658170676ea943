// WMTS 1.0.0. Its RESTful tile URLs never get here: the tile server answers them ahead of Express.
import { type Request, type Response, Router } from "express";
import { markup } from "../../../core/text/markup.js";
import { quote } from "../../../core/text/quoting.js";
import { IMAGE_FORMATS } from "../../../tiles/codecs/encode/formats.js";
import { gridSize } from "../../../tiles/grid/grid.js";
import type { ServerContext } from "../../http/context.js";
import { answerFailures, type ProblemWriter } from "../../http/failures.js";
import { invalidValue, OgcException, OgcParameters, XML_DECLARATION, XML_TYPE } from "../../http/ogc.js";
import { queryOf, sendBody } from "../../http/respond.js";
import { isMatrixSetOf, matrixSetId } from "../tiles/matrix-set.js";
import type { TileSetRegistry } from "../tiles/registry.js";
import type { TileServer } from "../tiles/tile-server.js";
import type { TileRequest } from "../tiles/tile-url.js";
import { CAPABILITIES_PATH, capabilitiesXml } from "./capabilities.js";

const VERSION = "1.0.0";

const exceptionReport: ProblemWriter = (problem) => {
  const { code = "NoApplicableCode", locator = undefined } = problem instanceof OgcException ? problem : {};
  const report = markup`${XML_DECLARATION}
<ExceptionReport version="${VERSION}" xml:lang="en" xmlns="http://www.opengis.net/ows/1.1">
  <Exception exceptionCode="${code}"${locator && markup` locator="${locator}"`}><ExceptionText>${problem.message}</ExceptionText></Exception>
</ExceptionReport>
`;
  return { contentType: XML_TYPE, body: report.source };
};

function parseIndex(parameters: OgcParameters, name: string, count: number): number {
  const text = parameters.require(name);
  if (!/^-?\d+$/.test(text)) throw invalidValue(name, text, "a whole number");
  if (Number(text) >= 0 && Number(text) < count) return Number(text);
  const message = `${name} must be from 0 to ${count - 1}, not ${quote(text)}.`;
  throw new OgcException("TileOutOfRange", name, message);
}

async function parseGetTile(parameters: OgcParameters, tileSets: TileSetRegistry): Promise<TileRequest> {
  parameters.allowOnly("VERSION", VERSION);
  const name = parameters.require("LAYER");
  const set = await tileSets.find(name);
  if (!set) throw invalidValue("LAYER", name, "one of the layers in the capabilities");
  const { extension, mediaType } = IMAGE_FORMATS[set.tiles.format];
  parameters.allowOnly("STYLE", "default");
  parameters.allowOnly("FORMAT", mediaType);
  const matrixSet = parameters.require("TILEMATRIXSET");
  if (!isMatrixSetOf(set, matrixSet)) throw invalidValue("TILEMATRIXSET", matrixSet, matrixSetId(set));
  const z = parameters.integer("TILEMATRIX", 0, set.tiles.maxZoom);
  const { columns, rows } = gridSize(set.tiles.grid, z);
  const row = parseIndex(parameters, "TILEROW", rows);
  return { service: "wmts", name, z, x: parseIndex(parameters, "TILECOL", columns), row, extension };
}

export function wmtsRoutes(
  context: ServerContext,
  tileSets: TileSetRegistry,
  tileServer: TileServer,
): Router {
  async function sendCapabilities(request: Request, response: Response): Promise<void> {
    const document = capabilitiesXml(context, context.baseUrl(request), await tileSets.list());
    await sendBody(request, response, XML_TYPE, document);
  }

  async function answerKvp(request: Request, response: Response): Promise<void> {
    const query = queryOf(request);
    if (query.size === 0) return sendCapabilities(request, response);
    const parameters = new OgcParameters(query);
    parameters.allowOnly("SERVICE", "WMTS");
    const operation = parameters.require("REQUEST");
    if (operation.toLowerCase() === "gettile") {
      return tileServer.serve(request, response, await parseGetTile(parameters, tileSets));
    }
    if (operation.toLowerCase() !== "getcapabilities") {
      const message = `REQUEST must be GetCapabilities or GetTile, not ${quote(operation)}.`;
      throw new OgcException("OperationNotSupported", operation, message, 501);
    }
    if (parameters.get("ACCEPTVERSIONS")?.split(",").includes(VERSION) === false) {
      throw new OgcException("VersionNegotiationFailed", "ACCEPTVERSIONS", `The only version is ${VERSION}.`);
    }
    return sendCapabilities(request, response);
  }

  return Router()
    .get(CAPABILITIES_PATH, sendCapabilities)
    .get("/wmts", answerKvp, answerFailures(context.log, exceptionReport));
}
