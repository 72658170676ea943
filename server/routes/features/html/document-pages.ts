// The HTML forms of the documents that describe the service and its layers.
import { type Markup, markup } from "../../../../core/text/markup.js";
import type { Layer } from "../../../catalogue/layers/layer.js";
import type { Collection, Collections, Conformance, Landing } from "../ogc/documents.js";
import { itemsUrl, type Link, MEDIA, mapUrl } from "../ogc/links.js";
import type { LayerSchema } from "../ogc/schemas.js";
import { type HtmlPage, headings, layerBreadcrumbs, layersBreadcrumbs, table } from "./page.js";

function jsonOf([self]: readonly Link[]): HtmlPage["json"] {
  return { href: `${self.href}?f=json`, type: self.type };
}

/** A browser that follows the link to the features gets the table, so that is listed once. */
function linkList(links: readonly Link[]): Markup {
  const listed = links.filter(
    ({ rel, type }) => rel !== "self" && rel !== "alternate" && !(rel === "items" && type !== MEDIA.html),
  );
  const items = listed.map(
    ({ rel, href, title }) => markup`<li><a rel="${rel}" href="${href}">${title}</a></li>\n`,
  );
  return markup`<ul class="links">${items}</ul>`;
}

export function landingPage({ title, description, links }: Landing): HtmlPage {
  return {
    title,
    json: jsonOf(links),
    body: markup`<p>${description}</p>
${linkList(links)}
<h2>Open it in a GIS</h2>
<dl class="card">
<dt>QGIS</dt><dd>Add a WFS / OGC API Features connection to <code>${links[0].href}</code></dd>
<dt>GDAL</dt><dd><code>ogrinfo OAPIF:${links[0].href}</code></dd>
</dl>`,
  };
}

export function conformancePage({ conformsTo, links }: Conformance): HtmlPage {
  const items = conformsTo.map((uri) => markup`<li><code>${uri}</code></li>\n`);
  return { title: "Conformance", json: jsonOf(links), body: markup`<ul class="card">${items}</ul>` };
}

function about({ id, description, attribution, extent, crs, storageCrs }: Collection): Markup {
  const corners = extent?.spatial.bbox[0].map((degrees) => Number(degrees.toFixed(6))).join(", ");
  const systems = crs.map(
    (uri) => markup`<div><code>${uri}</code>${uri === storageCrs && " (as stored)"}</div>`,
  );
  return markup`${description && markup`<p>${description}</p>`}
<dl class="card">
<dt>Name</dt><dd><code>${id}</code></dd>
${attribution && markup`<dt>Credit</dt><dd>${attribution}</dd>`}
${corners && markup`<dt>Extent</dt><dd>${corners}</dd>`}
<dt>Coordinate systems</dt><dd>${systems}</dd>
</dl>`;
}

export function collectionsPage({ collections, links }: Collections): HtmlPage {
  const sections = collections.map(
    (collection) => markup`<section>
<h2><a href="${collection.links[1].href}">${collection.title}</a></h2>
${about(collection)}
${linkList(collection.links)}
</section>\n`,
  );
  const none = markup`<p>There are no layers yet. Add one with <code>mapsift import FILE</code>.</p>`;
  return { title: "Layers", json: jsonOf(links), body: sections.length > 0 ? markup`${sections}` : none };
}

export function collectionPage(collection: Collection, base: string): HtmlPage {
  return {
    title: collection.title,
    breadcrumbs: layersBreadcrumbs(base),
    json: jsonOf(collection.links),
    mapHref: mapUrl(base, collection),
    body: markup`${about(collection)}\n${linkList(collection.links)}`,
  };
}

export function schemaPage(base: string, layer: Layer, title: string, schema: LayerSchema): HtmlPage {
  const rows = Object.entries(schema.properties).map(
    ([name, { title, type, format }]) =>
      markup`<th scope="row"><code>${name}</code></th><td>${title}</td><td>${type}</td><td>${format}</td>`,
  );
  return {
    title,
    breadcrumbs: layerBreadcrumbs(base, layer),
    json: { href: `${schema.$id}?f=json`, type: MEDIA.schema },
    mapHref: mapUrl(base, layer),
    body: markup`${table("Fields", headings("Name", "Label", "Type", "Format"), rows)}
<p><a href="${itemsUrl(base, layer)}?f=html">Filter the features</a></p>`,
  };
}
