import { siteTitle } from "../../../core/settings/site-title.js";
import { type Markup, markup } from "../../../core/text/markup.js";
import { IMAGE_FORMATS } from "../../../tiles/codecs/encode/formats.js";
import type { ServerContext } from "../../http/context.js";
import { XML_DECLARATION } from "../../http/ogc.js";
import { cornerText, crsUrn, matrixSetId, matrixSetXml } from "../tiles/matrix-set.js";
import type { PublishedTileSet } from "../tiles/registry.js";
import { wmtsTemplate } from "../tiles/tile-url.js";

export const CAPABILITIES_PATH = "/wmts/1.0.0/WMTSCapabilities.xml";

function operationXml(name: string, addresses: [encoding: string, href: string][]): Markup {
  const gets = addresses.map(
    ([encoding, href]) => markup`
        <ows:Get xlink:href="${href}">
          <ows:Constraint name="GetEncoding"><ows:AllowedValues><ows:Value>${encoding}</ows:Value></ows:AllowedValues></ows:Constraint>
        </ows:Get>`,
  );
  return markup`
    <ows:Operation name="${name}">
      <ows:DCP><ows:HTTP>${gets}
      </ows:HTTP></ows:DCP>
    </ows:Operation>`;
}

function layerXml(base: string, set: PublishedTileSet): Markup {
  const { grid, bounds, format } = set.tiles;
  const { mediaType } = IMAGE_FORMATS[format];
  const [west, south, east, north] = set.lonLatBounds ?? [-180, -90, 180, 90];
  return markup`
    <Layer>
      <ows:Title>${set.title}</ows:Title>
      ${set.attribution && markup`<ows:Abstract>${set.attribution}</ows:Abstract>`}
      <ows:WGS84BoundingBox>
        <ows:LowerCorner>${west} ${south}</ows:LowerCorner><ows:UpperCorner>${east} ${north}</ows:UpperCorner>
      </ows:WGS84BoundingBox>
      <ows:Identifier>${set.name}</ows:Identifier>
      <ows:BoundingBox crs="${crsUrn(grid)}">
        <ows:LowerCorner>${cornerText(grid, [bounds[0], bounds[1]])}</ows:LowerCorner>
        <ows:UpperCorner>${cornerText(grid, [bounds[2], bounds[3]])}</ows:UpperCorner>
      </ows:BoundingBox>
      <Style isDefault="true"><ows:Title>Default</ows:Title><ows:Identifier>default</ows:Identifier></Style>
      <Format>${mediaType}</Format>
      <TileMatrixSetLink><TileMatrixSet>${matrixSetId(set)}</TileMatrixSet></TileMatrixSetLink>
      <ResourceURL format="${mediaType}" resourceType="tile" template="${base}/${wmtsTemplate(set)}"/>
    </Layer>`;
}

export function capabilitiesXml(context: ServerContext, base: string, all: PublishedTileSet[]): string {
  // WMTS can name a CRS only by its code.
  const sets = all.filter((set) => set.tiles.grid.crs.epsg !== undefined);
  const matrixSets = new Map(sets.map((set) => [matrixSetId(set), set]));
  const { description } = context.settings();
  const kvp: [string, string] = ["KVP", `${base}/wmts?`];
  const operations = [
    operationXml("GetCapabilities", [["RESTful", base + CAPABILITIES_PATH], kvp]),
    operationXml("GetTile", [["RESTful", `${base}/wmts/1.0.0/`], kvp]),
  ];
  return markup`${XML_DECLARATION}
<Capabilities version="1.0.0" xmlns="http://www.opengis.net/wmts/1.0" xmlns:ows="http://www.opengis.net/ows/1.1"
  xmlns:xlink="http://www.w3.org/1999/xlink" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="http://www.opengis.net/wmts/1.0 http://schemas.opengis.net/wmts/1.0/wmtsGetCapabilities_response.xsd">
  <ows:ServiceIdentification>
    <ows:Title>${siteTitle(context.settings())}</ows:Title>
    ${description && markup`<ows:Abstract>${description}</ows:Abstract>`}
    <ows:ServiceType>OGC WMTS</ows:ServiceType>
    <ows:ServiceTypeVersion>1.0.0</ows:ServiceTypeVersion>
  </ows:ServiceIdentification>
  <ows:OperationsMetadata>${operations}
  </ows:OperationsMetadata>
  <Contents>${sets.map((set) => layerXml(base, set))}${[...matrixSets.values()].map(matrixSetXml)}
  </Contents>
  <ServiceMetadataURL xlink:href="${base + CAPABILITIES_PATH}"/>
</Capabilities>
`.source;
}
