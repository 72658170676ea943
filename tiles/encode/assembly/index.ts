// The loops of the PNG encoder. ../png.ts declares these functions to TypeScript.
export { adler32 } from "./adler";
export { indexColours, survey } from "./channels";
export { deflateLiterals } from "./deflate";
export { filterImage } from "./filter";
export { repeatShare } from "./repeats";
