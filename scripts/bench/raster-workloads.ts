// The rasters of the benchmarks. The photographs are NASA's Blue Marble, enlarged, with grain added so that they
// compress as badly as real imagery. GDAL writes the files, so none is laid out to suit mapsift.
import {
  closeSync,
  createReadStream,
  existsSync,
  openSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { finished } from "node:stream/promises";
import sharp, { type Region } from "sharp";
import { InputError } from "../../core/errors.js";
import { SeededRandom } from "../demo/random.js";
import { runProgram } from "./programs.js";

const PHOTO = process.env.MAPSIFT_BLUE_MARBLE ?? "/usr/share/xplanet/images/earth.jpg";
const MOSTLY_LAND: Region = { left: 1150, top: 200, width: 400, height: 400 };
const GRAIN_DEVIATION = 5;
const NOISE_POOL = 2 ** 22;
const BAND_ROWS = 512;
const TILED = ["TILED=YES", "BIGTIFF=IF_SAFER"];
const DEFLATE = [...TILED, "COMPRESS=DEFLATE", "PREDICTOR=2", "ZLEVEL=1"];

interface Workload {
  width: number;
  height: number;
  /** As gdal_translate takes it. */
  placement: string[];
  creation: string[];
  /** RGB rows, from the top. */
  draw(width: number, height: number): AsyncGenerator<Buffer>;
}

async function* photograph(width: number, height: number, region?: Region): AsyncGenerator<Buffer> {
  if (!existsSync(PHOTO))
    throw new InputError("Install xplanet-images, or name a Blue Marble JPEG in MAPSIFT_BLUE_MARBLE.");
  const small = await (region ? sharp(PHOTO).extract(region) : sharp(PHOTO)).png().toBuffer();
  const random = new SeededRandom();
  const noise = Float32Array.from({ length: NOISE_POOL }, () => random.normal(0, GRAIN_DEVIATION));
  const noiseRow = (): Float32Array =>
    noise.subarray(Math.floor(random.uniform() * (NOISE_POOL - width - 1)));
  let above = noiseRow();
  for (let top = 0; top < height; top += BAND_ROWS) {
    const band = { left: 0, top, width, height: Math.min(BAND_ROWS, height - top) };
    const rgb = await sharp(small)
      .resize(width, height, { fit: "fill", kernel: "cubic" })
      .extract(band)
      .raw()
      .toBuffer();
    for (let row = 0, at = 0; row < band.height; row++) {
      const below = noiseRow();
      for (let column = 0; column < width; column++) {
        // Neighbours share noise, as in an image that a lens has blurred.
        const grain = (above[column] + above[column + 1] + below[column] + below[column + 1]) / 2;
        for (const end = at + 3; at < end; at++) rgb[at] = Math.min(255, Math.max(1, rgb[at] + grain));
      }
      above = below;
    }
    yield rgb;
  }
}

/** A made-up town plan: flat fields, outlined houses and cased roads. */
async function* drawnMap(width: number, height: number): AsyncGenerator<Buffer> {
  const random = new SeededRandom();
  const point = (): string =>
    `${Math.round(random.uniform() * width)} ${Math.round(random.uniform() * height)}`;
  const many = (pixelsEach: number, make: () => string): string =>
    Array.from({ length: (width * height) / pixelsEach }, make).join("");
  const box = (side: number, style: string): string =>
    `<rect width="${side * (0.5 + random.uniform())}" height="${side}" transform="translate(${point()}) rotate(${random.uniform() * 90})" ${style}/>`;
  const fields = many(100_000, () =>
    box(300, `fill="${random.pick(["#cdebb0", "#aad3df", "#eef0d5", "#e0dfdf"])}"`),
  );
  const houses = many(4000, () => box(18, 'fill="#d9d0c9" stroke="#b9a99c"'));
  const roads = many(300_000, () => {
    const path = `<path d="M${point()} Q${point()} ${point()}" fill="none"`;
    return `${path} stroke="#999" stroke-width="9"/>${path} stroke="${random.pick(["#fff", "#f7fabf"])}" stroke-width="6"/>`;
  });
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">${fields}${houses}${roads}</svg>`;
  yield await sharp(Buffer.from(svg)).flatten({ background: "#f2efe9" }).raw().toBuffer();
}

/** Half-metre pixels in the Croatian national grid. */
function ortho(side: number, creation: string[]): Workload {
  const [west, north] = [399_000, 4_890_000];
  const corners = [west, north, west + side / 2, north - side / 2].map(String);
  return {
    width: side,
    height: side,
    placement: ["-a_srs", "EPSG:3765", "-a_ullr", ...corners],
    creation,
    draw: (width, height) => photograph(width, height, MOSTLY_LAND),
  };
}

const WORKLOADS = {
  world: {
    width: 21600,
    height: 10800,
    placement: ["-a_srs", "EPSG:4326", "-a_ullr", "-180", "90", "180", "-90"],
    creation: [],
    draw: photograph,
  },
  ortho: ortho(8192, DEFLATE),
  "ortho-x10": ortho(25906, DEFLATE),
  "ortho-lzw": ortho(4096, ["COMPRESS=LZW"]),
  "ortho-jpeg": ortho(4096, [...TILED, "COMPRESS=JPEG", "PHOTOMETRIC=YCBCR"]),
  drawn: { ...ortho(4096, DEFLATE), draw: drawnMap },
} satisfies Record<string, Workload>;

export type RasterName = keyof typeof WORKLOADS;

/** The path of a GeoTIFF, which is made on first use. It is left in the page cache, so no tiler waits for the disk. */
export async function rasterWorkload(workDir: string, name: RasterName): Promise<string> {
  const path = join(workDir, `${name}.tif`);
  if (existsSync(path)) {
    await finished(createReadStream(path, { highWaterMark: 2 ** 22 }).resume());
    return path;
  }
  console.error(`Making ${path}...`);
  const { width, height, placement, creation, draw }: Workload = WORKLOADS[name];
  const stem = `${path}.${process.pid}`;
  const [raw, header, partial] = ["raw", "hdr", "partial"].map((extension) => `${stem}.${extension}`);
  const file = openSync(raw, "w");
  try {
    for await (const rows of draw(width, height)) writeFileSync(file, rows);
    writeFileSync(
      header,
      `ENVI\nsamples = ${width}\nlines = ${height}\nbands = 3\ndata type = 1\ninterleave = bip\n`,
    );
    const flags = ["INTERLEAVE=PIXEL", ...creation].flatMap((option) => ["-co", option]);
    await runProgram([
      ...["gdal_translate", "-q", "-of", "GTiff", "--config", "GDAL_PAM_ENABLED", "NO"],
      ...["-colorinterp", "red,green,blue", ...placement, ...flags, raw, partial],
    ]);
    renameSync(partial, path);
    return path;
  } finally {
    closeSync(file);
    for (const leftover of [raw, header, partial]) rmSync(leftover, { force: true });
  }
}
