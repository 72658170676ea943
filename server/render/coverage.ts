// Turns paths into anti-aliased coverage, from 0 to 255 for each pixel. Coordinates are in pixels.
import { signedArea } from "../../core/geo/paths.js";

/** x and y in turn. */
export type Path = number[];

/**
 * The union of any number of polygons, by signed-area accumulation as in font rasterisers. Each edge adds its change
 * in coverage to the pixels that it crosses, and a running sum along the row gives the coverage. So the cost follows
 * the edges and not the areas, and since neighbours' shared edges cancel, no seam shows between them.
 */
export class AreaCoverage {
  private readonly changes: Float32Array;
  private readonly stride: number;

  constructor(
    private readonly width: number,
    private readonly height: number,
  ) {
    this.stride = width + 2;
    this.changes = new Float32Array(this.stride * height);
  }

  /** The ring may wind either way. */
  addRing(ring: Path, isHole: boolean): void {
    const sign = signedArea(ring) < 0 === isHole ? -1 : 1;
    for (let to = 0, from = ring.length - 2; to < ring.length; from = to, to += 2) {
      if (ring[from + 1] < ring[to + 1])
        this.addEdge(ring[from], ring[from + 1], ring[to], ring[to + 1], sign);
      else this.addEdge(ring[to], ring[to + 1], ring[from], ring[from + 1], -sign);
    }
  }

  private addEdge(topX: number, topY: number, bottomX: number, bottomY: number, sign: number): void {
    const slope = (bottomX - topX) / (bottomY - topY);
    const end = Math.min(bottomY, this.height);
    for (let y = Math.max(topY, 0); y < end; y = Math.floor(y) + 1) {
      const rise = Math.min(end, Math.floor(y) + 1) - y;
      const enterX = topX + (y - topY) * slope;
      const leaveX = enterX + rise * slope;
      const rowStart = Math.floor(y) * this.stride;
      this.addSpan(rowStart, Math.min(enterX, leaveX), Math.max(enterX, leaveX), sign * rise);
    }
  }

  private addSpan(rowStart: number, left: number, right: number, change: number): void {
    if (left >= this.width) return;
    if (right <= 0) {
      this.changes[rowStart] += change;
      return;
    }
    if (left < 0) this.changes[rowStart] += (change * -left) / (right - left);
    let x = Math.max(left, 0);
    do {
      const column = Math.floor(x);
      const next = Math.min(right, column + 1);
      const share = right > left ? (change * (next - x)) / (right - left) : change;
      const middle = (x + next) / 2 - column;
      this.changes[rowStart + column] += share * (1 - middle);
      this.changes[rowStart + column + 1] += share * middle;
      x = next;
    } while (x < right && x < this.width);
  }

  finish(): Uint8ClampedArray {
    const cover = new Uint8ClampedArray(this.width * this.height);
    for (let row = 0; row < this.height; row++) {
      let sum = 0;
      for (let column = 0; column < this.width; column++) {
        sum += this.changes[row * this.stride + column];
        cover[row * this.width + column] = Math.abs(sum) * 255;
      }
    }
    return cover;
  }
}

/** The union of lines with round joins and caps. */
export class LineCoverage {
  readonly cover: Uint8ClampedArray;

  constructor(
    private readonly width: number,
    private readonly height: number,
  ) {
    this.cover = new Uint8ClampedArray(width * height);
  }

  addPath(path: Path, lineWidth: number): void {
    for (let index = 2; index < path.length; index += 2) {
      this.addSegment(path[index - 2], path[index - 1], path[index], path[index + 1], lineWidth);
    }
  }

  addSegment(fromX: number, fromY: number, toX: number, toY: number, lineWidth: number): void {
    const reach = lineWidth / 2 + 0.5;
    const spanX = toX - fromX;
    const spanY = toY - fromY;
    const lengthSquared = spanX * spanX + spanY * spanY || 1;
    const lastRow = Math.min(this.height - 1, Math.max(fromY, toY) + reach);
    for (let row = Math.max(0, Math.floor(Math.min(fromY, toY) - reach)); row <= lastRow; row++) {
      // Only the part of the segment that passes within reach of this row can touch it.
      const offsetY = row + 0.5 - fromY;
      const startX = spanY === 0 ? fromX : fromX + spanX * unitClamp((offsetY - reach) / spanY);
      const endX = spanY === 0 ? toX : fromX + spanX * unitClamp((offsetY + reach) / spanY);
      const firstColumn = Math.max(0, Math.floor(Math.min(startX, endX) - reach));
      const lastColumn = Math.min(this.width - 1, Math.max(startX, endX) + reach);
      for (let column = firstColumn; column <= lastColumn; column++) {
        const offsetX = column + 0.5 - fromX;
        const along = unitClamp((offsetX * spanX + offsetY * spanY) / lengthSquared);
        const distance = Math.sqrt((offsetX - along * spanX) ** 2 + (offsetY - along * spanY) ** 2);
        const pixel = row * this.width + column;
        this.cover[pixel] = Math.max(this.cover[pixel], (reach - distance) * 255);
      }
    }
  }
}

export function unitClamp(value: number): number {
  return Math.min(1, Math.max(0, value));
}
