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
import { urlOfSubmission } from "./html/filter-form.js";
import { type HtmlPage, sendPage } from "./html/page.js";
import { referencePage } from "./html/reference-page.js";
import { STYLESHEET } from "./html/stylesheet.js";
import { answerFeature, answerItems } from "./items-answer.js";
import { collection, collections, conformance, landing } from "./ogc/documents.js";
import { chooseFormat, type Exchange, requireLayer } from "./ogc/exchange.js";
import { MEDIA } from "./ogc/links.js";
import { featureSchema, queryables } from "./ogc/schemas.js";
import { openApiDocument } from "./openapi/document.js";

function sendDocument<Document>(
  exchange: Exchange,
  type: string,
  document: Document,
  pageOf: (document: Document) => HtmlPage,
): Promise<void> {
  refuseOtherParameters(exchange.query, ["f"]);
  if (chooseFormat(exchange, ["json", "html"]) === "html") return sendPage(exchange, pageOf(document));
  return sendBody(exchange.request, exchange.response, type, JSON.stringify(document));
}

export function featureRoutes(context: ServerContext): Router {
  const router = Router();
  function get(path: string, answer: (exchange: Exchange) => Promise<void>): void {
    router.get(`/api${path}`, (request, response) =>
      answer({ context, request, response, query: queryOf(request), base: context.baseUrl(request) }),
    );
  }
  function getOfLayer(
    path: string,
    answer: (exchange: Exchange, layer: Layer) => Promise<void> | void,
  ): void {
    get(`/collections/:layer${path}`, async (exchange) =>
      answer(exchange, await requireLayer(context, String(exchange.request.params.layer))),
    );
  }

  getOfLayer("/items", answerItems);
  getOfLayer("/items/:id", (exchange, layer) =>
    answerFeature(exchange, layer, String(exchange.request.params.id)),
  );
  getOfLayer("/items-form", (exchange, layer) =>
    exchange.response.redirect(303, urlOfSubmission(exchange, layer)),
  );
  getOfLayer("", (exchange, layer) =>
    sendDocument(exchange, MEDIA.json, collection(exchange, layer), (document) =>
      collectionPage(exchange.base, layer, document),
    ),
  );
  for (const [title, schemaOf] of Object.entries({ Queryables: queryables, Schema: featureSchema })) {
    getOfLayer(`/${title.toLowerCase()}`, (exchange, layer) =>
      sendDocument(exchange, MEDIA.schema, schemaOf(exchange.base, layer), (schema) =>
        schemaPage(exchange.base, layer, title, schema),
      ),
    );
  }

  get("", (exchange) => sendDocument(exchange, MEDIA.json, landing(exchange), landingPage));
  get("/conformance", (exchange) =>
    sendDocument(exchange, MEDIA.json, conformance(exchange), conformancePage),
  );
  get("/collections", async (exchange) =>
    sendDocument(
      exchange,
      MEDIA.json,
      collections(exchange, await context.catalogue.list()),
      collectionsPage,
    ),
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
