// A raster's report as text.
import { formatBytes } from "../../core/text/counts.js";
import type { Corner, RasterReport } from "../../tiles/sources/report.js";

const LABEL_WIDTH = 13;
const CORNER_LABELS = {
  upperLeft: "Upper left",
  upperRight: "Upper right",
  lowerLeft: "Lower left",
  lowerRight: "Lower right",
  centre: "Centre",
};

type Line = [label: string, text: string];

function rounded(value: number, digits: number): string {
  return String(Number(value.toPrecision(digits)));
}

function formatCorner({ position, lonLat }: Corner, hasCrs: boolean): string {
  const native = position.map((value) => rounded(value, 10)).join(", ");
  if (!lonLat) return hasCrs ? `${native}  (off the Earth)` : native;
  const [lon, lat] = lonLat;
  return `${native}  (${Math.abs(lon).toFixed(6)} ${lon < 0 ? "W" : "E"}, ${Math.abs(lat).toFixed(6)} ${lat < 0 ? "S" : "N"})`;
}

function bandLines({ bands, dataType, bits, paletteColours, hasMask }: RasterReport): Line[] {
  const depth = dataType.endsWith(`t${bits}`) ? "" : ` (${bits}-bit)`;
  const roles = bands.map(({ role }) => (role === "palette" ? `palette of ${paletteColours} colours` : role));
  const nodata = bands.map((band) => String(band.nodata ?? "none"));
  const details = bands.flatMap(({ description, scale, offset, unit }, index): Line[] => {
    const scaling = [scale && scale !== 1 && `scale ${scale}`, offset && `offset ${offset}`];
    const facts = [description, ...scaling, unit].filter(Boolean);
    return facts.length > 0 ? [[`  Band ${index + 1}`, facts.join(", ")]] : [];
  });
  const nodataText = new Set(nodata).size === 1 ? nodata[0] : nodata.join(", ");
  return [
    ["Bands", `${bands.length} of ${dataType}${depth}: ${roles.join(", ")}`],
    ...details,
    ["Nodata", hasMask ? `${nodataText}, and a mask` : nodataText],
  ];
}

function georeferenceLines({ crs, geoTransform, pixelSize, corners, zooms }: RasterReport): Line[] {
  const lines: Line[] = [["CRS", crs?.epsg ? `EPSG:${crs.epsg} (${crs.name})` : (crs?.name ?? "none")]];
  if (crs && !crs.epsg) lines.push(["", crs.proj]);
  if (!geoTransform || !pixelSize || !corners) return lines;
  const orientation =
    geoTransform[2] || geoTransform[4] ? ", rotated" : geoTransform[5] > 0 ? ", south-up" : "";
  const sides = pixelSize.map((side) => rounded(side, 7)).join(" x ");
  lines.push(["Pixel size", `${sides} ${crs?.unit ?? "unit"}${orientation}`]);
  for (const [name, corner] of Object.entries(corners)) {
    lines.push([CORNER_LABELS[name as keyof typeof corners], formatCorner(corner, crs !== null)]);
  }
  return zooms ? [...lines, ["Zooms", `${zooms.min}-${zooms.max}`]] : lines;
}

export function formatRasterReport(report: RasterReport): string {
  const { format, tileSize, compression, overviews } = report;
  const layout = tileSize ? `${tileSize.join(" x ")} tiles` : "strips";
  const storage =
    format === "GeoTIFF" ? `, ${layout}, ${compression === "none" ? "uncompressed" : compression}` : "";
  const lines: Line[] = [
    ["File", report.name],
    ["Format", `${format}, ${formatBytes(report.bytes)}${storage}`],
    ["Size", `${report.width} x ${report.height} pixels`],
    ["Overviews", overviews.map((size) => size.join(" x ")).join(", ") || "none"],
    ...bandLines(report),
    ...georeferenceLines(report),
  ];
  // Control characters in a file's metadata could act on the terminal.
  return lines.map(([label, text]) => label.padEnd(LABEL_WIDTH) + text.replace(/\p{Cc}/gu, " ")).join("\n");
}
