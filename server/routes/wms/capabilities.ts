// The capabilities documents of WMS 1.1.1 and 1.3.0.

import { withQuery } from "../../../core/io/url.js";
import { siteTitle } from "../../../core/settings/site-title.js";
import { type Markup, markup } from "../../../core/text/markup.js";
import { XML_DECLARATION, XML_TYPE } from "../../http/ogc.js";
import { sendBody } from "../../http/respond.js";
import type { WmsExchange } from "./exchange.js";
import { INFO_FORMATS } from "./info-formats.js";
import { onlineResource, rootLayerXml } from "./layer-xml.js";
import { IMAGE_TYPES, MAX_LAYERS, MAX_MAP_SIDE } from "./parameters.js";

const DIALECTS = {
  "1.3.0": {
    opening: markup`<WMS_Capabilities version="1.3.0" xmlns="http://www.opengis.net/wms"
  xmlns:sld="http://www.opengis.net/sld" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="http://www.opengis.net/wms http://schemas.opengis.net/wms/1.3.0/capabilities_1_3_0.xsd http://www.opengis.net/sld http://schemas.opengis.net/sld/1.1.0/sld_capabilities.xsd">`,
    root: "WMS_Capabilities",
    serviceName: "WMS",
    limits: markup`<LayerLimit>${MAX_LAYERS}</LayerLimit><MaxWidth>${MAX_MAP_SIDE}</MaxWidth><MaxHeight>${MAX_MAP_SIDE}</MaxHeight>`,
    format: "text/xml",
    contentType: XML_TYPE,
    exceptionFormat: "XML",
    sldPrefix: "sld:",
  },
  "1.1.1": {
    opening: markup`<!DOCTYPE WMT_MS_Capabilities SYSTEM "http://schemas.opengis.net/wms/1.1.1/WMS_MS_Capabilities.dtd">
<WMT_MS_Capabilities version="1.1.1">`,
    root: "WMT_MS_Capabilities",
    serviceName: "OGC:WMS",
    limits: markup`<AccessConstraints>A map has at most ${MAX_LAYERS} layers and ${MAX_MAP_SIDE} x ${MAX_MAP_SIDE} pixels.</AccessConstraints>`,
    format: "application/vnd.ogc.wms_xml",
    contentType: "application/vnd.ogc.wms_xml",
    exceptionFormat: "application/vnd.ogc.se_xml",
    sldPrefix: "",
  },
};

/** A filter in the service's URL has to reach every later request, which clients send to these addresses. */
function requestsXml({ parameters, version }: WmsExchange, address: URL): Markup[] {
  function urlWith(values: Record<string, string | undefined>): string {
    const given = Object.entries(values).filter((pair): pair is [string, string] => pair[1] !== undefined);
    return given.length > 0 ? `${withQuery(address, given)}&` : `${address}?`;
  }
  const { format, sldPrefix } = DIALECTS[version];
  const [filter, layers] = [parameters.get("CQL_FILTER"), parameters.get("LAYERS")];
  const filteredLayers = filter?.includes(";") ? (parameters.get("CQL_LAYERS") ?? layers) : undefined;
  const filtered = urlWith({ CQL_FILTER: filter, CQL_LAYERS: filteredLayers });
  const operations: [name: string, formats: readonly string[], href: string][] = [
    ["GetCapabilities", [format], urlWith({ LAYERS: layers, CQL_FILTER: filter })],
    ["GetMap", IMAGE_TYPES, filtered],
    ["GetFeatureInfo", INFO_FORMATS, filtered],
    [`${sldPrefix}DescribeLayer`, ["text/xml"], urlWith({})],
    [`${sldPrefix}GetLegendGraphic`, IMAGE_TYPES, urlWith({})],
  ];
  return operations.map(
    ([name, formats, href]) => markup`
    <${name}>
      ${formats.map((each) => markup`<Format>${each}</Format>`)}
      <DCPType><HTTP><Get>${onlineResource(href)}</Get></HTTP></DCPType>
    </${name}>`,
  );
}

export async function getCapabilities(exchange: WmsExchange): Promise<void> {
  const { context, request, response, parameters, version } = exchange;
  const dialect = DIALECTS[version];
  const base = context.baseUrl(request);
  const address = new URL(`${base}/wms`);
  const title = siteTitle(context.settings());
  const { description } = context.settings();
  const all = await exchange.layers.list();
  const wanted = parameters.get("LAYERS")?.split(",") ?? [];
  const chosen = all.filter(({ name }) => wanted.includes(name));

  const document = markup`${XML_DECLARATION}
${dialect.opening}
<Service>
  <Name>${dialect.serviceName}</Name>
  <Title>${title}</Title>${description && markup`<Abstract>${description}</Abstract>`}
  ${onlineResource(`${base}/`)}
  ${dialect.limits}
</Service>
<Capability>
  <Request>${requestsXml(exchange, address)}
  </Request>
  <Exception><Format>${dialect.exceptionFormat}</Format></Exception>
  ${rootLayerXml(version, address, title, chosen.length > 0 ? chosen : all)}
</Capability>
</${dialect.root}>
`;
  await sendBody(request, response, dialect.contentType, document.source);
}
