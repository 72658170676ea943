// The frame of every plain page. Pages hold no script and no inline style, and their policy allows none.

import { siteTitle } from "../../../../core/settings/site-title.js";
import { type Markup, markup } from "../../../../core/text/markup.js";
import type { Layer } from "../../../catalogue/layers/layer.js";
import { sendBody } from "../../../http/respond.js";
import type { Exchange } from "../ogc/exchange.js";
import { collectionUrl, type Link } from "../ogc/links.js";

type Breadcrumb = Pick<Link, "title" | "href">;

export interface HtmlPage {
  title: string;
  /** The pages between the API's front page and this one. */
  breadcrumbs?: Breadcrumb[];
  /** The same content as JSON. */
  json: { href: string; type: string };
  mapHref?: string;
  body: Markup;
}

export function layersBreadcrumbs(base: string): Breadcrumb[] {
  return [{ title: "Layers", href: `${base}/api/collections?f=html` }];
}

export function layerBreadcrumbs(base: string, layer: Layer): Breadcrumb[] {
  return [...layersBreadcrumbs(base), { title: layer.title, href: `${collectionUrl(base, layer)}?f=html` }];
}

/** A table that scrolls sideways by itself on a narrow screen, by keyboard too. */
export function table(label: string, headings: readonly Markup[], rows: readonly Markup[]): Markup {
  return markup`<div class="scroller" role="region" aria-label="${label}" tabindex="0"><table>
<thead><tr>${headings}</tr></thead>
<tbody>${rows.map((row) => markup`<tr>${row}</tr>\n`)}</tbody>
</table></div>`;
}

export function headings(...titles: string[]): Markup[] {
  return titles.map((title) => markup`<th scope="col">${title}</th>`);
}

export function sendPage(exchange: Exchange, page: HtmlPage): Promise<void> {
  const { request, response, base } = exchange;
  const site = siteTitle(exchange.context.settings());
  const breadcrumbs = [{ title: site, href: `${base}/api?f=html` }, ...(page.breadcrumbs ?? [])];
  const html = markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${page.title === site ? site : `${page.title} · ${site}`}</title>
<link rel="stylesheet" href="${base}/api/pages.css">
<link rel="icon" href="data:,">
<link rel="alternate" type="${page.json.type}" href="${page.json.href}">
</head>
<body>
<header>
<nav aria-label="Breadcrumb"><ol>${breadcrumbs.map(({ title, href }) => markup`<li><a href="${href}">${title}</a></li>`)}</ol></nav>
<nav aria-label="Other views"><a href="${page.mapHref ?? `${base}/`}">Map</a> <a rel="alternate" type="${page.json.type}" href="${page.json.href}">JSON</a></nav>
</header>
<main>
<h1>${page.title}</h1>
${page.body}
</main>
</body>
</html>
`;
  // The public URL may be another origin than the one at which this page was opened.
  const own = `'self' ${new URL(base).origin}`;
  const policy = `default-src 'none'; style-src ${own}; img-src ${own} data:; form-action ${own}; base-uri 'none'`;
  response.setHeader("Content-Security-Policy", policy);
  return sendBody(request, response, "text/html; charset=utf-8", html.source);
}
