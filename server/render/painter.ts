// How features look: dots with a white rim, cased lines, and translucent areas with a solid outline.
import type { Canvas, Rgb } from "./canvas.js";
import { AreaCoverage, LineCoverage, type Path } from "./coverage.js";
import type { Style } from "./job.js";

const WHITE: Rgb = [255, 255, 255];
const AREA_OPACITY = 0.35;
const OUTLINE_WIDTH = 1.2;
const LINE_WIDTH = 2;
const CASING_WIDTH = 3.6;
const CASING_OPACITY = 0.7;
/** Below this radius a rim would hide the colour of a crowd, so the dots are translucent instead. */
const MIN_RIMMED_RADIUS = 3;
const CROWD_OPACITY = 0.7;

/** Collects one layer's features in pixels, and paints them as areas, then lines, then points. */
export class Painter {
  private areas?: AreaCoverage;
  private outlines?: LineCoverage;
  private casings?: LineCoverage;
  private lines?: LineCoverage;
  private readonly points: number[] = [];

  constructor(
    private readonly canvas: Canvas,
    private readonly style: Style,
  ) {}

  private newLines(): LineCoverage {
    return new LineCoverage(this.canvas.width, this.canvas.height);
  }

  addPoint(x: number, y: number): void {
    this.points.push(x, y);
  }

  /** Stands for lines and polygons that are too small to show their shape. */
  addSpeck(x: number, y: number, diameter: number): void {
    this.outlines ??= this.newLines();
    this.outlines.addSegment(x, y, x, y, diameter);
  }

  addLine(path: Path): void {
    this.casings ??= this.newLines();
    this.lines ??= this.newLines();
    this.casings.addPath(path, CASING_WIDTH * this.style.scale);
    this.lines.addPath(path, LINE_WIDTH * this.style.scale);
  }

  /** The ring ends where it starts. */
  addRing(ring: Path, isHole: boolean): void {
    this.areas ??= new AreaCoverage(this.canvas.width, this.canvas.height);
    this.outlines ??= this.newLines();
    this.areas.addRing(ring, isHole);
    this.outlines.addPath(ring, OUTLINE_WIDTH * this.style.scale);
  }

  paint(): void {
    const { canvas } = this;
    const { color, pointRadius, scale } = this.style;
    if (this.areas) canvas.drawCoverage(this.areas.finish(), color, AREA_OPACITY);
    if (this.outlines) canvas.drawCoverage(this.outlines.cover, color);
    if (this.casings) canvas.drawCoverage(this.casings.cover, WHITE, CASING_OPACITY);
    if (this.lines) canvas.drawCoverage(this.lines.cover, color);
    const hasRim = pointRadius >= MIN_RIMMED_RADIUS * scale;
    for (let index = 0; index < this.points.length; index += 2) {
      const x = this.points[index];
      const y = this.points[index + 1];
      if (hasRim) canvas.drawDisc(x, y, pointRadius + scale, WHITE, 0.9);
      canvas.drawDisc(x, y, pointRadius, color, hasRim ? 1 : CROWD_OPACITY);
    }
  }
}
