// Numbers from the TIFF 6.0 and GeoTIFF 1.1 specifications, and from GDAL's extensions.

export const TAG = {
  subfileType: 254,
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  fillOrder: 266,
  stripOffsets: 273,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripByteCounts: 279,
  planarConfiguration: 284,
  faxOptions: 292,
  predictor: 317,
  colorMap: 320,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileByteCounts: 325,
  extraSamples: 338,
  sampleFormat: 339,
  jpegTables: 347,
  subsampling: 530,
  pixelScale: 33550,
  tiePoints: 33922,
  transformation: 34264,
  geoKeys: 34735,
  geoDoubles: 34736,
  geoText: 34737,
  gdalMetadata: 42112,
  gdalNodata: 42113,
  lercParameters: 50674,
} as const;

export const SUBFILE = { overview: 1, mask: 4 } as const;
export const PHOTOMETRIC = {
  whiteIsZero: 0,
  grey: 1,
  rgb: 2,
  palette: 3,
  mask: 4,
  cmyk: 5,
  yCbCr: 6,
} as const;
export const EXTRA_SAMPLE = { other: 0, premultipliedAlpha: 1, alpha: 2 } as const;
export const SAMPLE_FORMAT = { uint: 1, int: 2, float: 3 } as const;

export const COMPRESSION = {
  none: 1,
  "CCITT RLE": 2,
  "CCITT Group 3": 3,
  "CCITT Group 4": 4,
  LZW: 5,
  JPEG: 7,
  Deflate: 8,
  PackBits: 32773,
  LERC: 34887,
  ZSTD: 50000,
  WebP: 50001,
} as const;

export type Compression = keyof typeof COMPRESSION;
