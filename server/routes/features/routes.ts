// OGC API Features: every URL that reads a layer's description or its items.
import { Router } from "express";
import { refuseOtherParameters } from "../../../core/filter/single-parameters.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import type { ServerContext } from "../../http/context.js";
import { queryOf, sendBody } from "../../http/respond.js";
import {
  collectionPage,
  collectionsPage,
  conformancePage,
  landingPage,
  schemaPage,
} from "./html/document-pages.js";
import { redirectForm } from "./html/filter-form.js";
import { type HtmlPage, sendPage } from "./html/page.js";
import { referencePage } from "./html/reference-page.js";
import { STYLESHEET } from "./html/stylesheet.js";
import { answerFeature, answerItems } from "./items-answer.js";
import { collection, collections, conformance, landing } from "./ogc/documents.js";
import { chooseFormat, type Exchange, requireLayer } from "./ogc/exchange.js";
import { MEDIA } from "./ogc/links.js";
import { featureSchema, type LayerSchema, queryables } from "./ogc/schemas.js";
import { openApiDocument } from "./openapi/document.js";

/** Answers with a JSON document, or with the page that shows it. */
function sendDocument<Document>(
  exchange: Exchange,
  document: Document,
  pageOf: (document: Document, base: string) => HtmlPage,
  type = MEDIA.json,
): Promise<void> {
  const { request, response, query, base } = exchange;
  refuseOtherParameters(query, ["f"]);
  if (chooseFormat(exchange, ["json", "html"]) === "html") return sendPage(exchange, pageOf(document, base));
  return sendBody(request, response, type, JSON.stringify(document));
}

export function featureRoutes(context: ServerContext): Router {
  const router = Router();
  function get(path: string, answer: (exchange: Exchange) => unknown): void {
    router.get(`/api${path}`, (request, response) =>
      answer({ context, request, response, query: queryOf(request), base: context.baseUrl(request) }),
    );
  }
  function getOfLayer(path: string, answer: (exchange: Exchange, layer: Layer) => unknown): void {
    get(`/collections/:layer${path}`, async (exchange) =>
      answer(exchange, await requireLayer(context, String(exchange.request.params.layer))),
    );
  }

  getOfLayer("/items", answerItems);
  getOfLayer("/items/:id", answerFeature);
  getOfLayer("/items-form", redirectForm);
  getOfLayer("", (exchange, layer) => sendDocument(exchange, collection(exchange, layer), collectionPage));
  for (const [title, schemaOf] of Object.entries({ Queryables: queryables, Schema: featureSchema })) {
    getOfLayer(`/${title.toLowerCase()}`, (exchange, layer) => {
      const pageOf = (schema: LayerSchema, base: string): HtmlPage => schemaPage(base, layer, title, schema);
      return sendDocument(exchange, schemaOf(exchange.base, layer), pageOf, MEDIA.schema);
    });
  }

  get("", (exchange) => sendDocument(exchange, landing(exchange), landingPage));
  get("/conformance", (exchange) => sendDocument(exchange, conformance(exchange), conformancePage));
  get("/collections", async (exchange) =>
    sendDocument(exchange, collections(exchange, await context.catalogue.list()), collectionsPage),
  );
  get("/openapi.json", async (exchange) => {
    refuseOtherParameters(exchange.query, ["f"]);
    const document = openApiDocument(exchange, await context.catalogue.list());
    return sendBody(exchange.request, exchange.response, MEDIA.openapi, JSON.stringify(document));
  });
  get("/openapi.html", (exchange) => sendPage(exchange, referencePage(openApiDocument(exchange, []))));
  get("/pages.css", ({ request, response }) =>
    sendBody(request, response, "text/css; charset=utf-8", STYLESHEET),
  );
  return router;
}
