import fc from "fast-check";
import { expect, test } from "vitest";
import { parseCrs } from "../../../core/crs/index.js";
import { InputError } from "../../../core/errors.js";
import { parseXml } from "../../../core/io/xml.js";
import { viewportForCapture } from "../../../tiles/capture/area.js";
import { gdalService } from "../../../tiles/capture/gdal-service.js";
import { readServiceDocument } from "../../../tiles/capture/open.js";
import { refusalOf } from "../../../tiles/capture/refusal.js";
import { reportService } from "../../../tiles/capture/report.js";
import { wmsService } from "../../../tiles/capture/wms-service.js";
import { blocksIn } from "../../../tiles/sources/captured/blocks.js";
import { fuzzOptions } from "../../support/fuzz.js";

const WINDOW = `<DataWindow><UpperLeftX>-180</UpperLeftX><UpperLeftY>90</UpperLeftY><LowerRightX>180</LowerRightX>
  <LowerRightY>-90</LowerRightY><TileLevel>9</TileLevel><TileCountX>2</TileCountX><TileX>0</TileX><SizeY>131072</SizeY>
  <YOrigin>top</YOrigin></DataWindow><Projection>EPSG:4326</Projection><BlockSizeX>256</BlockSizeX><UserAgent>a</UserAgent>`;
const SEEDS = [
  `<?xml version="1.0" encoding="UTF-8"?><WMS_Capabilities version="1.3.0"><Service><Title>T</Title><MaxWidth>512</MaxWidth>
    <LayerLimit>2</LayerLimit></Service><Capability><Request><GetMap><Format>image/png</Format><DCPType><HTTP><Get>
    <OnlineResource xlink:href="http://example.invalid/wms?a=1"/></Get></HTTP></DCPType></GetMap></Request>
    <Layer><CRS>EPSG:4326</CRS><CRS>EPSG:3035</CRS><LatLonBoundingBox minx="10" miny="40" maxx="20" maxy="50"/>
    <Layer><Name>a</Name><BoundingBox CRS="EPSG:3035" minx="2000000" miny="4000000" maxx="3000000" maxy="5000000"/>
    <Dimension name="time" default="2020">2020,2021</Dimension><Style><Name>s</Name></Style></Layer></Layer></Capability></WMS_Capabilities>`,
  `<GDAL_WMS><Service name="WMS"><Version>1.3.0</Version><ServerUrl>http://example.invalid/wms</ServerUrl>
    <Layers>a</Layers><CRS>EPSG:4326</CRS><BBoxOrder>yxYX</BBoxOrder></Service>${WINDOW}</GDAL_WMS>`,
  `<GDAL_WMS><Service name="TMS"><ServerUrl>http://{layer}.example.invalid/{z}/{x}/{y}</ServerUrl><Layer>a</Layer></Service>${WINDOW}</GDAL_WMS>`,
  `<Capabilities xmlns="http://www.opengis.net/wmts/1.0"><Contents><Layer><ows:Identifier>a</ows:Identifier></Layer></Contents></Capabilities>`,
  `<ServiceExceptionReport><ServiceException code="A"><![CDATA[b]]></ServiceException></ServiceExceptionReport>`,
];
const VALUES = [
  ...[
    "",
    "0",
    "1",
    "-1",
    "0.5",
    "1e308",
    "-1e308",
    "1e-320",
    "NaN",
    "99999999999",
    "1,5",
    "180",
    "-90",
    "32",
  ],
  ...[
    "EPSG:3857",
    "EPSG:3031",
    "EPSG:0",
    "+proj=x",
    "__proto__",
    "http://",
    "http://[",
    "a b/",
    "%",
    "&#0;",
    "&#xD800;",
    "<Layer>",
    "</Layer>",
    "<!--",
  ],
];

/** Replaces some of the texts and attribute values, and then may splice in stray bytes. */
const documents = fc
  .tuple(
    fc.constantFrom(...SEEDS),
    fc.array(fc.tuple(fc.nat(), fc.constantFrom(...VALUES)), { maxLength: 4 }),
    fc.option(fc.tuple(fc.nat(), fc.nat(30), fc.uint8Array({ maxLength: 6 })), { freq: 2 }),
  )
  .map(([seed, edits, splice]) => {
    const parts = seed.split(/((?<=>)[^<>\s]+(?=<)|(?<==")[^"]*)/);
    for (const [place, value] of edits) parts[1 + 2 * (place % (parts.length >> 1))] = value;
    const bytes = Buffer.from(parts.join(""));
    if (!splice) return bytes;
    const start = splice[0] % bytes.length;
    return Buffer.concat([bytes.subarray(0, start), splice[2], bytes.subarray(start + splice[1])]);
  });

function planFirstRequest(bytes, crs) {
  const document = readServiceDocument(parseXml(bytes), "fuzz.xml");
  if (!document) return undefined;
  expect(reportService(document).text).toContain("Service:");
  if (document.kind === "wmts") return undefined;
  const service =
    document.kind === "wms"
      ? wmsService(new URL("http://example.invalid/wms"), undefined, document.capabilities, {})
      : gdalService(document.description, undefined, {});
  const plan = service.plan(viewportForCapture(service, { crs, size: [600, 400] }));
  const [block] = blocksIn(plan.grid);
  return { grid: plan.grid, url: plan.urlOf(block) };
}

test("any service XML gives a sound plan or a plain refusal", () => {
  const targets = fc.constantFrom(undefined, parseCrs("EPSG:3857"), parseCrs("EPSG:3765"));
  let plans = 0;
  fc.assert(
    fc.property(documents, targets, (bytes, crs) => {
      expect(refusalOf({ status: 200, body: bytes }, "an image").message).not.toMatch(/\p{Cc}/u);
      try {
        const planned = planFirstRequest(bytes, crs);
        if (!planned) return;
        plans++;
        const { geoTransform, width, height, blockWidth } = planned.grid;
        expect([...geoTransform, width, height, 1 / blockWidth].every(Number.isFinite), String(bytes)).toBe(
          true,
        );
        expect(planned.url.protocol).toMatch(/^https?:$/);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }),
    fuzzOptions(600),
  );
  expect(plans).toBeGreaterThan(60);
});
