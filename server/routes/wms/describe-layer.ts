// DescribeLayer says where a layer's data can be had. Its schemas know only the words WFS, for features, and
// WCS, for rasters. Ours point to the OGC API and to the TMS.
import { markup } from "../../../core/text/markup.js";
import { XML_DECLARATION, XML_TYPE } from "../../http/ogc.js";
import { sendBody } from "../../http/respond.js";
import { tileMapPath } from "../tiles/tile-url.js";
import type { WmsExchange } from "./exchange.js";
import { parseLayerNames } from "./parameters.js";

interface Description {
  name: string;
  owsType: "wfs" | "wcs";
  url: string;
  typeName: string;
}

function writeSld100(descriptions: Description[]): string {
  const layers = descriptions.map(
    ({ name, owsType, url, typeName }) => markup`
  <LayerDescription name="${name}" owsType="${owsType.toUpperCase()}" owsURL="${url}"><Query typeName="${typeName}"/></LayerDescription>`,
  );
  return markup`${XML_DECLARATION}
<!DOCTYPE WMS_DescribeLayerResponse SYSTEM "http://schemas.opengis.net/wms/1.1.1/WMS_DescribeLayerResponse.dtd">
<WMS_DescribeLayerResponse version="1.1.1">${layers}
</WMS_DescribeLayerResponse>
`.source;
}

function writeSld110(descriptions: Description[]): string {
  const layers = descriptions.map(({ owsType, url, typeName }) => {
    const tag = owsType === "wcs" ? "CoverageName" : "FeatureTypeName";
    return markup`
  <LayerDescription>
    <owsType>${owsType}</owsType>
    <se:OnlineResource xlink:type="simple" xlink:href="${url}"/>
    <TypeName><se:${tag}>${typeName}</se:${tag}></TypeName>
  </LayerDescription>`;
  });
  return markup`${XML_DECLARATION}
<DescribeLayerResponse xmlns="http://www.opengis.net/sld" xmlns:se="http://www.opengis.net/se" xmlns:xlink="http://www.w3.org/1999/xlink">
  <Version>1.1.0</Version>${layers}
</DescribeLayerResponse>
`.source;
}

export async function describeLayer(exchange: WmsExchange): Promise<void> {
  const { context, request, response, parameters, version } = exchange;
  const base = context.baseUrl(request);
  const layers = await exchange.layers.requireAll(parseLayerNames(parameters, "LAYERS"), "LAYERS");
  const descriptions = layers.map((each): Description => {
    const { name } = each;
    if (each.kind === "features")
      return { name, owsType: "wfs", url: `${base}/api`, typeName: each.layer.id };
    return { name, owsType: "wcs", url: `${base}/${tileMapPath(each.published)}`, typeName: name };
  });
  const write = version === "1.1.1" ? writeSld100 : writeSld110;
  await sendBody(request, response, XML_TYPE, write(descriptions));
}
