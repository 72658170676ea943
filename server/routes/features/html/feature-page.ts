import { parameterFor } from "../../../../core/filter/parameter-names.js";
import { markup } from "../../../../core/text/markup.js";
import { FIELDS_AT, GEOMETRY_AT, type Row } from "../items/columns.js";
import { photoUrls } from "../items/members.js";
import type { FieldSelection } from "../items/selection.js";
import type { Exchange } from "../ogc/exchange.js";
import { collectionUrl, featureUrl, MEDIA, mapUrl, withQuery } from "../ogc/links.js";
import { type HtmlPage, layerTrail } from "./page.js";
import { geometryMarkup, labelOf, valueMarkup } from "./values.js";

export function featurePage(
  { base, query }: Exchange,
  { layer, fields }: FieldSelection,
  id: string,
  row: Row,
): HtmlPage {
  const titleAt = fields.findIndex(({ name }) => name === layer.titleField);
  const entries = fields.map(
    (field, index) =>
      markup`<dt>${labelOf(field)}</dt><dd>${valueMarkup(field, row[FIELDS_AT + index])}</dd>\n`,
  );
  const title = (titleAt >= 0 && row[FIELDS_AT + titleAt]) || `Feature ${id}`;
  const hash = row.at(-1);
  const urls = hash ? photoUrls(base, layer, id, hash) : undefined;
  const photo =
    urls &&
    markup`<p class="photo"><a href="${urls.large}"><img src="${urls.thumbnail}" alt="Photo of ${title}"></a></p>\n`;
  return {
    title,
    trail: [
      ...layerTrail(base, layer),
      { title: "Features", href: `${collectionUrl(base, layer)}/items?f=html` },
    ],
    json: { href: withQuery(featureUrl(base, layer, id), query, { f: "json" }), type: MEDIA.geojson },
    mapHref: mapUrl(base, layer, [[parameterFor(layer.key?.column ?? "id"), id]]),
    body: markup`${photo}<dl class="card">
<dt>Id</dt><dd>${id}</dd>
${entries}
<dt>Geometry</dt><dd>${geometryMarkup(row[GEOMETRY_AT])}</dd>
</dl>`,
  };
}
