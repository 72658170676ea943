export type { ImportPreview, ImportSummary } from "../../core/api/imports.js";
export { IMPORT_TYPES, type ImportType } from "../../core/api/imports.js";
export { layerNameOf } from "./analysis.js";
export { FORMAT_NAMES } from "./formats/registry.js";
export { type ImportResult, importFile } from "./import-file.js";
export { previewFile } from "./preview.js";
export type { ImportOptions, ImportProgress } from "./table/options.js";
