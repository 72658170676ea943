import { type Canvas, parseRgb, type Rgb } from "./canvas.js";
import { AreaCoverage, LineCoverage, type Path } from "./coverage.js";
import type { Styled } from "./job.js";

const WHITE: Rgb = [255, 255, 255];

/** Collects features in pixels, and paints them with one symbol: areas, then lines, then points. */
export class Painter {
  private areas?: AreaCoverage;
  private outlines?: LineCoverage;
  private casings?: LineCoverage;
  private lines?: LineCoverage;
  private readonly points: number[] = [];

  constructor(
    private readonly canvas: Canvas,
    private readonly style: Styled,
  ) {}

  private newLines(): LineCoverage {
    return new LineCoverage(this.canvas.width, this.canvas.height);
  }

  addPoint(x: number, y: number): void {
    this.points.push(x, y);
  }

  /** Stands for lines and polygons that are too small to show their shape. */
  addTinyShape(x: number, y: number, diameter: number): void {
    this.outlines ??= this.newLines();
    this.outlines.addSegment(x, y, x, y, diameter);
  }

  addLine(path: Path): void {
    const { symbol, pixelRatio } = this.style;
    this.lines ??= this.newLines();
    this.lines.addPath(path, symbol.lineWidth * pixelRatio);
    if (!symbol.casing) return;
    this.casings ??= this.newLines();
    this.casings.addPath(path, symbol.casing.width * pixelRatio);
  }

  /** The ring ends where it starts. */
  addRing(ring: Path, isHole: boolean): void {
    this.areas ??= new AreaCoverage(this.canvas.width, this.canvas.height);
    this.outlines ??= this.newLines();
    this.areas.addRing(ring, isHole);
    this.outlines.addPath(ring, this.style.symbol.polygonOutlineWidth * this.style.pixelRatio);
  }

  paint(): void {
    const { canvas } = this;
    const { symbol, pixelRatio } = this.style;
    const color = parseRgb(symbol.color);
    if (this.areas) canvas.drawCoverage(this.areas.finish(), color, symbol.fillOpacity);
    if (this.outlines) canvas.drawCoverage(this.outlines.cover, color);
    if (this.casings) canvas.drawCoverage(this.casings.cover, WHITE, symbol.casing?.opacity);
    if (this.lines) canvas.drawCoverage(this.lines.cover, color);
    const radius = symbol.pointRadius * pixelRatio;
    const outline = symbol.pointOutlineWidth * pixelRatio;
    for (let index = 0; index < this.points.length; index += 2) {
      const x = this.points[index];
      const y = this.points[index + 1];
      if (outline > 0) canvas.drawDisc(x, y, radius + outline, WHITE, symbol.pointOutlineOpacity);
      canvas.drawDisc(x, y, radius, color, symbol.pointOpacity);
    }
  }
}
