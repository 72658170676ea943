// The source pixels that patches are drawn from: RGBA, straight alpha. Positions in it are 16.16 fixed point.

export let pixels: usize = 0;
export let stride: usize = 0;
/** Where the image lies in the window. Around it, its edge is repeated. */
export let imageLeft: f64 = 0;
export let imageTop: f64 = 0;
export let imageRight: f64 = 0;
export let imageBottom: f64 = 0;

export function setWindow(
  address: usize,
  strideBytes: usize,
  left: f64,
  top: f64,
  right: f64,
  bottom: f64,
): void {
  pixels = address;
  stride = strideBytes;
  imageLeft = left;
  imageTop = top;
  imageRight = right;
  imageBottom = bottom;
}

export function toFixed(value: f64): i32 {
  return i32(Math.floor(value * 65536 + 0.5));
}

export function pixelAt(x: i32, y: i32): u32 {
  return load<u32>(pixels + usize(y >> 16) * stride + (usize(x >> 16) << 2));
}

export function nearestSpan(out: usize, end: usize, x: i32, y: i32, stepX: i32, stepY: i32): void {
  for (; out < end; out += 4) {
    store<u32>(out, inline.always(pixelAt(x, y)));
    x += stepX;
    y += stepY;
  }
}

/** Repeats the edge of the rectangle at (left, top) out to the sides of a window of `width` by `height`. */
export function repeatEdges(
  address: usize,
  width: i32,
  height: i32,
  left: i32,
  top: i32,
  right: i32,
  bottom: i32,
): void {
  const rowBytes = usize(width) << 2;
  for (let y = top; y < bottom; y++) {
    const row = address + y * rowBytes;
    for (let x = 0; x < left; x++) store<u32>(row + (x << 2), load<u32>(row + (left << 2)));
    for (let x = right; x < width; x++) store<u32>(row + (x << 2), load<u32>(row + ((right - 1) << 2)));
  }
  for (let y = 0; y < top; y++) memory.copy(address + y * rowBytes, address + top * rowBytes, rowBytes);
  for (let y = bottom; y < height; y++) {
    memory.copy(address + y * rowBytes, address + (bottom - 1) * rowBytes, rowBytes);
  }
}

/** Which alphas occur, as bits: 1 for transparent, 2 for translucent, 4 for opaque. */
export function alphaKinds(address: usize, count: i32): i32 {
  const end = address + (usize(count) << 2);
  const zero = i32x4.splat(0);
  const full = i32x4.splat(255);
  let clear = zero;
  let solid = zero;
  let either = i32x4.splat(-1);
  for (; address + 16 <= end; address += 16) {
    const alpha = i32x4.shr_u(v128.load(address), 24);
    const isClear = i32x4.eq(alpha, zero);
    const isSolid = i32x4.eq(alpha, full);
    clear = v128.or(clear, isClear);
    solid = v128.or(solid, isSolid);
    either = v128.and(either, v128.or(isClear, isSolid));
  }
  let kinds =
    i32(v128.any_true(clear)) | (i32(!i32x4.all_true(either)) << 1) | (i32(v128.any_true(solid)) << 2);
  for (; address < end; address += 4) {
    const alpha = load<u8>(address, 3);
    kinds |= alpha === 0 ? 1 : alpha === 255 ? 4 : 2;
  }
  return kinds;
}
