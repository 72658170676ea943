export { type ImportSummary, layerNameOf } from "./examine.js";
export { type ImportResult, importFile } from "./import-file.js";
export { type ImportPreview, previewFile } from "./preview.js";
export {
  IMPORT_TYPES,
  ImportError,
  type ImportOptions,
  type ImportProgress,
  type ImportType,
} from "./table/options.js";
