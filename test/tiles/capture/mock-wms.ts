// A strict little WMS that draws the test pattern, and fails as it is told to.
import { once } from "node:events";
import { createServer } from "node:http";
import { onTestFinished } from "vitest";
import { boxIn, patternImage } from "../../server/routes/wms/pattern.js";

const NORTH_FIRST = ["EPSG:4326", "EPSG:3035"];

export const exception = (words, code = "") =>
  `<ServiceExceptionReport><ServiceException code="${code}">${words}</ServiceException></ServiceExceptionReport>`;

function capabilities({ version, codes, maxSize }) {
  const [west, south, east, north] = boxIn(4326);
  const isModern = version === "1.3.0";
  const root = isModern ? "WMS_Capabilities" : "WMT_MS_Capabilities";
  const inherited = isModern
    ? `${codes.map((code) => `<CRS>${code}</CRS>`).join("")}
       <BoundingBox CRS="EPSG:4326" minx="${south}" miny="${west}" maxx="${north}" maxy="${east}"/>`
    : `<SRS>${codes.join(" ")}</SRS><LatLonBoundingBox minx="${west}" miny="${south}" maxx="${east}" maxy="${north}"/>`;
  return `<${root} version="${version}">
    <Service><MaxWidth>${maxSize}</MaxWidth><MaxHeight>${maxSize}</MaxHeight></Service>
    <Capability>
      <Request><GetMap><Format>image/jpeg</Format><Format>image/png</Format>
        <DCPType><HTTP><Get><OnlineResource href="http://internal.invalid/wms?"/></Get></HTTP></DCPType>
      </GetMap></Request>
      <Layer>${inherited}<Layer><Name>ortho</Name></Layer><Layer><Name>roads</Name></Layer></Layer>
    </Capability></${root}>`;
}

export async function listen(handler) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return `http://127.0.0.1:${server.address().port}`;
}

/** `mock.fault(map, response, image)` gives true where it has answered a GetMap itself. */
export async function startMockWms(options = {}) {
  const {
    version = "1.3.0",
    codes = ["EPSG:4326", "EPSG:3857", "EPSG:3765", "EPSG:3035"],
    maxSize = 2048,
  } = options;
  const mock = { requests: [], maps: [], maxAtOnce: 0, fault: options.fault };
  let open = 0;

  async function answerMap(map, response) {
    const code = version === "1.3.0" ? map.CRS : map.SRS;
    const [width, height] = [Number(map.WIDTH), Number(map.HEIGHT)];
    if (
      !codes.includes(code) ||
      Math.max(width, height) > maxSize ||
      map.VERSION !== version ||
      map.STYLES === undefined
    ) {
      return response.end(exception("The mock refuses this.", "InvalidParameterValue"));
    }
    const [a, b, c, d] = map.BBOX.split(",").map(Number);
    map.box = version === "1.3.0" && NORTH_FIRST.includes(code) ? [b, a, d, c] : [a, b, c, d];
    const pattern = patternImage(Number(code.slice(5)), map.box, width, height);
    const image = await pattern
      .toFormat(map.FORMAT.slice(6), { quality: map.FORMAT.endsWith("jpeg") ? 98 : undefined })
      .toBuffer();
    response.setHeader("Content-Type", map.FORMAT);
    if (!(await mock.fault?.(map, response, image))) response.end(image);
  }

  const origin = await listen((request, response) => {
    const query = [...new URL(request.url, origin).searchParams];
    const parameters = Object.fromEntries(query.map(([name, value]) => [name.toUpperCase(), value]));
    const seen = { ...parameters, url: request.url, headers: request.headers, at: performance.now() };
    mock.requests.push(seen);
    if (seen.REQUEST !== "GetMap")
      return response.end(options.document ?? capabilities({ version, codes, maxSize }));
    mock.maps.push(seen);
    mock.maxAtOnce = Math.max(mock.maxAtOnce, ++open);
    return answerMap(seen, response).finally(() => open--);
  });
  return Object.assign(mock, { origin, url: `${origin}/wms` });
}
