import { unitClamp } from "./coverage.js";

export type Rgb = readonly [red: number, green: number, blue: number];

/** Reads the last six hex digits, as of #2563eb or 0x2563EB. */
export function parseRgb(color: string): Rgb {
  const value = Number.parseInt(color.slice(-6), 16);
  return [value >> 16, (value >> 8) & 255, value & 255];
}

/** An RGBA image with straight alpha, composited source-over. */
export class Canvas {
  readonly rgba: Uint8Array;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.rgba = new Uint8Array(width * height * 4);
  }

  private blend(offset: number, red: number, green: number, blue: number, alpha: number): void {
    const { rgba } = this;
    const total = alpha + (rgba[offset + 3] / 255) * (1 - alpha);
    const share = alpha / total;
    rgba[offset] += (red - rgba[offset]) * share + 0.5;
    rgba[offset + 1] += (green - rgba[offset + 1]) * share + 0.5;
    rgba[offset + 2] += (blue - rgba[offset + 2]) * share + 0.5;
    rgba[offset + 3] = total * 255 + 0.5;
  }

  /** Draws another canvas with its top left corner at a pixel. It must fit. */
  drawImage(image: Canvas, left = 0, top = 0): void {
    const source = image.rgba;
    const sourcePixels = new Uint32Array(source.buffer);
    const targetPixels = new Uint32Array(this.rgba.buffer);
    for (let row = 0, from = 0; row < image.height; row++) {
      let to = (top + row) * this.width + left;
      for (let column = 0; column < image.width; column++, from++, to++) {
        const at = from * 4;
        const alpha = source[at + 3];
        if (alpha === 255) targetPixels[to] = sourcePixels[from];
        else if (alpha > 0) this.blend(to * 4, source[at], source[at + 1], source[at + 2], alpha / 255);
      }
    }
  }

  drawCoverage(coverage: Uint8Array | Uint8ClampedArray, [red, green, blue]: Rgb, opacity = 1): void {
    for (let pixel = 0; pixel < coverage.length; pixel++) {
      if (coverage[pixel] > 0) this.blend(pixel * 4, red, green, blue, (coverage[pixel] / 255) * opacity);
    }
  }

  drawDisc(x: number, y: number, radius: number, [red, green, blue]: Rgb, opacity = 1): void {
    const outerRadius = radius + 0.5;
    const lastRow = Math.min(this.height - 1, y + outerRadius);
    const lastColumn = Math.min(this.width - 1, x + outerRadius);
    for (let row = Math.max(0, Math.floor(y - outerRadius)); row <= lastRow; row++) {
      for (let column = Math.max(0, Math.floor(x - outerRadius)); column <= lastColumn; column++) {
        const coverage = unitClamp(outerRadius - Math.sqrt((column + 0.5 - x) ** 2 + (row + 0.5 - y) ** 2));
        if (coverage > 0) this.blend((row * this.width + column) * 4, red, green, blue, coverage * opacity);
      }
    }
  }

  /** Puts a colour behind the picture, which leaves it opaque. */
  flatten([red, green, blue]: Rgb): void {
    const { rgba } = this;
    for (let offset = 0; offset < rgba.length; offset += 4) {
      if (rgba[offset + 3] === 255) continue;
      const share = 1 - rgba[offset + 3] / 255;
      rgba[offset] += (red - rgba[offset]) * share + 0.5;
      rgba[offset + 1] += (green - rgba[offset + 1]) * share + 0.5;
      rgba[offset + 2] += (blue - rgba[offset + 2]) * share + 0.5;
      rgba[offset + 3] = 255;
    }
  }
}
