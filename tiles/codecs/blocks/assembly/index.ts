// Kernels that turn stored blocks into samples. Each may read and write up to SLACK_BYTES (workspace.ts) past its range.
export { inflate } from "./inflate";
export { decodeLzw, decodePackBits } from "./lzw";
export { clearMasked, clearValue, expandToRgba, lookUpBytes } from "./rgba";
export { copyPixels, swapBytes, undoFloatPredictor, undoPredictor, unpackBits } from "./samples";
