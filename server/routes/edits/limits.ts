const MIB = 2 ** 20;

export const MAX_FEATURE_BYTES = 16 * MIB;
export const MAX_FEATURE_VERTICES = 500_000;
export const MAX_FEATURE_DEPTH = 100;
export const MAX_UPLOAD_BYTES = 1024 * MIB;
export const MAX_PHOTO_BYTES = 64 * MIB;
/** The largest phone cameras give 200 million. A baseline JPEG shrinks as it is decoded, so it costs little. */
export const MAX_JPEG_PIXELS = 210_000_000;
/** For the other formats, whose decoders may hold the whole picture in memory. */
export const MAX_OTHER_PIXELS = 64_000_000;
/** How long a delete can be undone, and so how long the feature's photo is kept. */
export const UNDO_HOURS = 24;
