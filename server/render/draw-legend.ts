// A legend is one symbol, with the layer's title beside it where there is room.
import sharp from "sharp";
import type { GeometryKind } from "../../core/geo/geometry-kind.js";
import { markup } from "../../core/text/markup.js";
import { Canvas, type Rgb } from "./canvas.js";
import { drawTiles } from "./draw-tiles.js";
import type { LegendJob, Styled } from "./job.js";
import { Painter } from "./painter.js";

const TEXT_COLOR: Rgb = [31, 41, 55];
const MAX_SAMPLE_PIXELS = 256;

function drawSample(canvas: Canvas, geometry: GeometryKind, style: Styled): void {
  const painter = new Painter(canvas, style);
  const inPixels = (fractions: number[]): number[] => fractions.map((fraction) => fraction * canvas.width);
  if (geometry === "polygon" || geometry === "mixed") {
    painter.addRing(inPixels([0.15, 0.15, 0.85, 0.15, 0.85, 0.85, 0.15, 0.85, 0.15, 0.15]), false);
  }
  if (geometry === "line") painter.addLine(inPixels([0.12, 0.75, 0.4, 0.3, 0.6, 0.7, 0.88, 0.25]));
  if (geometry === "point" || geometry === "mixed") painter.addPoint(canvas.width / 2, canvas.height / 2);
  painter.paint();
}

/** On a machine with no fonts this draws nothing, and the symbol stands alone. */
async function drawTitle(canvas: Canvas, title: string, side: number): Promise<void> {
  const { width, height } = canvas;
  const svg = markup`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">
    <text x="${side * 1.15}" y="${height / 2 + side * 0.18}" font-family="sans-serif" font-size="${side / 2}">${title}</text>
  </svg>`;
  const coverage = await sharp(Buffer.from(svg.source)).extractChannel("alpha").raw().toBuffer();
  canvas.drawCoverage(coverage, TEXT_COLOR);
}

export async function drawLegend({ width, height, title, sample }: LegendJob): Promise<Canvas> {
  const side = Math.min(width, height, MAX_SAMPLE_PIXELS);
  const swatch = new Canvas(side, side);
  if ("symbol" in sample) drawSample(swatch, sample.geometry, sample);
  else await drawTiles(swatch, { ...sample.view, width: side, height: side }, sample.tiles);

  const canvas = new Canvas(width, height);
  canvas.drawImage(swatch, 0, Math.floor((height - side) / 2));
  if (width >= 2 * side) await drawTitle(canvas, title, side);
  return canvas;
}
