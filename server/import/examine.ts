// What a preview and an import have in common: opening a file, surveying it and planning its fields.
import { basename } from "node:path";
import type { ImportSummary } from "../../core/api/imports.js";
import { describeCrs, parseCrs } from "../../core/crs/index.js";
import { InputError } from "../../core/errors.js";
import { counted } from "../../core/text/counts.js";
import { quote } from "../../core/text/quoting.js";
import { FeatureReader } from "./features.js";
import { isKnownEncoding } from "./files/encoding.js";
import { openTable } from "./formats/open.js";
import type { GeometryReader } from "./geometry/geometry-reader.js";
import { withKeyColumn } from "./key-column.js";
import { type FieldPlan, planFields, type Target } from "./plan.js";
import { type Survey, surveyTable } from "./survey.js";
import { ImportError, type ImportOptions } from "./table/options.js";
import type { ReadContext, Table } from "./table/table.js";

const MAX_LAYER_NAME_BYTES = 63;

export interface Examined {
  table: Table;
  survey: Survey;
  plan: FieldPlan;
  reader: FeatureReader;
  warn(message: string): void;
  /** `isRead` says that `reader` has run to its end, so that its figures are the final ones. */
  summary(isRead: boolean): ImportSummary;
}

/** What is known of the layer that the file replaces or extends. */
interface Destination {
  target?: Target;
  keyColumn?: string;
}

export function layerNameOf(path: string, options: ImportOptions): string {
  if (options.layer !== undefined) return options.layer.normalize("NFC");
  const stem = basename(options.table ?? options.fileName ?? path).replace(
    /(?:\.(?:shp|geo|csv))?\.[a-z]\w{1,7}$/i,
    "",
  );
  const words = stem.normalize("NFC").match(/[\p{L}\p{N}][\p{L}\p{N}_-]*/gu) ?? ["layer"];
  const letters = [...words.join("_").toLowerCase().replace(/\p{M}/gu, "")];
  while (Buffer.byteLength(letters.join("")) > MAX_LAYER_NAME_BYTES) letters.pop();
  return letters.join("");
}

function checkOptions({ x, y, geometry, encoding, delimiter }: ImportOptions): void {
  if ((x === undefined) !== (y === undefined)) throw new ImportError("Give --x and --y together.", "x");
  if (x !== undefined && geometry !== undefined)
    throw new ImportError("Give --x and --y, or --geometry.", "x");
  if (encoding !== undefined && !isKnownEncoding(encoding)) {
    const fix = "Give --encoding a name such as utf-8, windows-1250 or shift_jis.";
    throw new ImportError(`${quote(encoding)} is no known encoding. ${fix}`, "encoding");
  }
  if (delimiter !== undefined && !/^[^"\r\n]$/.test(delimiter)) {
    throw new ImportError("Give --delimiter one character, or the word tab.", "delimiter");
  }
}

function isProjected(crs: string | undefined): boolean {
  try {
    return crs !== undefined && !parseCrs(crs).geographic;
  } catch (error) {
    throw error instanceof InputError ? new ImportError(`--crs: ${error.message}`, "crs") : error;
  }
}

function placesOf(placer: GeometryReader): Pick<ImportSummary, "crs" | "geometryTypes" | "extent"> {
  return { crs: describeCrs(placer.crs), geometryTypes: [...placer.types].sort(), extent: placer.extent };
}

/** Runs `use` on the examined file, and closes the file afterwards. */
export async function withExamined<Result>(
  path: string,
  options: ImportOptions,
  { target, keyColumn }: Destination,
  use: (examined: Examined) => Promise<Result>,
): Promise<Result> {
  checkOptions(options);
  const warnings = new Set<string>();
  const cleanUps: (() => void | Promise<void>)[] = [];
  const context: ReadContext = {
    options,
    isProjected: isProjected(options.crs),
    defer: (cleanUp) => cleanUps.unshift(cleanUp),
    warn(message) {
      if (!warnings.has(message)) options.onWarning?.(message);
      warnings.add(message);
    },
  };
  try {
    const table = withKeyColumn(await openTable(path, context), keyColumn);
    const survey = await surveyTable(table, context);
    const plan = planFields(table, survey, context, target);
    const reader = new FeatureReader(table, survey, plan, context);
    const summary = (isRead: boolean): ImportSummary => {
      const { invalid, placer } = isRead ? reader : survey;
      if (invalid.count > 0)
        context.warn(`Skipped ${counted(invalid.count, "invalid row")}:\n${invalid.list()}`);
      return {
        layer: layerNameOf(path, options),
        format: table.format,
        table: table.name,
        featureCount: isRead ? reader.count : survey.validCount,
        skippedCount: invalid.count,
        ...placesOf(placer),
        fields: plan.fields.map(({ name, type, emptyCount, axis }) => ({ name, type, emptyCount, axis })),
        warnings: [...warnings],
      };
    };
    return await use({ table, survey, plan, reader, summary, warn: context.warn });
  } finally {
    for (const cleanUp of cleanUps) await cleanUp();
  }
}
