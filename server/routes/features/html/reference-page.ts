// The OpenAPI definition, for people.
import { type Markup, markup } from "../../../../core/text/markup.js";
import { MEDIA } from "../ogc/links.js";
import type { OpenApiDocument } from "../openapi/document.js";
import { type Operation, PARAMETER_REF } from "../openapi/operation.js";
import { PARAMETERS, type ParameterName } from "../openapi/parameters.js";
import { type HtmlPage, headings, table } from "./page.js";

function operationSection(method: string, path: string, { summary, parameters }: Operation): Markup {
  const rows = parameters
    .map((given) =>
      "$ref" in given ? PARAMETERS[given.$ref.slice(PARAMETER_REF.length) as ParameterName] : given,
    )
    .filter((parameter) => parameter.in !== "path")
    .map(({ name, description }) => markup`<th scope="row"><code>${name}</code></th><td>${description}</td>`);
  const request = `${method.toUpperCase()} ${path}`;
  return markup`<section>
<h2><code>${request}</code></h2>
<p>${summary}.</p>
${rows.length > 0 && table(`Parameters of ${request}`, headings("Parameter", "Meaning"), rows)}
</section>\n`;
}

export function referencePage({ servers: [{ url }], paths }: OpenApiDocument): HtmlPage {
  const sections = Object.entries(paths).flatMap(([path, operations]) =>
    Object.entries(operations).map(([method, operation]) => operationSection(method, path, operation)),
  );
  return {
    title: "API reference",
    json: { href: `${url}/openapi.json`, type: MEDIA.openapi },
    body: markup`<p>Every path starts at <code>${url}</code>. The queryables of a layer list its fields.</p>\n${sections}`,
  };
}
