// The loops of the PNG and JPEG encoders. ../kernels.ts declares these functions to TypeScript.
export { adler32 } from "./adler";
export { channelTraits, indexColors } from "./channels";
export { deflateLiterals } from "./deflate";
export { filterImage } from "./filter";
export { setBackground } from "./jpeg-color";
export { writeHuffmanTables, writeScan } from "./jpeg-scan";
export { tokenize } from "./jpeg-tokens";
export { repeatFraction } from "./repeats";
