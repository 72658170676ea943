import { existsSync } from "node:fs";
import { join } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { InputError, UsageError } from "../../core/errors.js";
import { listAll } from "../../core/text/quoting.js";
import { withDatabase } from "../../server/database/open.js";
import {
  FORMAT_NAMES,
  IMPORT_TYPES,
  type ImportOptions,
  type ImportProgress,
  type ImportType,
  importFile,
  layerNameOf,
  previewFile,
} from "../../server/import/index.js";
import { describeImport, describePreview } from "../terminal/import-report.js";
import { interruption } from "../terminal/interruption.js";
import { addDatabaseOptions, type DatabaseFlags, integerBetween } from "../terminal/options.js";
import { clearProgress, type OnProgress, startProgress, warn } from "../terminal/progress.js";

interface ImportFlags extends DatabaseFlags, ImportOptions {
  replace?: boolean;
  append?: boolean;
  type?: Record<string, ImportType>;
  rejected?: string;
  dryRun?: boolean;
  json?: boolean;
}

function addType(text: string, types: Record<string, ImportType> = {}): Record<string, ImportType> {
  const at = text.lastIndexOf("=");
  const type = IMPORT_TYPES.find((name) => name === text.slice(at + 1).toLowerCase());
  if (at > 0 && type) return { ...types, [text.slice(0, at)]: type };
  throw new InvalidArgumentError(`Give COLUMN=TYPE, with one of ${IMPORT_TYPES.join(", ")}.`);
}

function parseDelimiter(text: string): string {
  return text === "tab" || text === "\\t" ? "\t" : text;
}

/** One bar for each phase. */
function trackPhases(): (progress: ImportProgress) => void {
  let shown: { phase: string; update: OnProgress } | undefined;
  return ({ phase, rows, totalRows }) => {
    if (phase !== shown?.phase) {
      clearProgress();
      shown = { phase, update: startProgress(phase === "checking" ? "rows checked" : "rows loaded").update };
    }
    if (phase !== "indexing") shown.update(rows, totalRows);
    else if (rows >= 100_000) console.error("Building the spatial index.");
  };
}

async function runImport(file: string, flags: ImportFlags): Promise<void> {
  if ((flags.x === undefined) !== (flags.y === undefined)) throw new UsageError("Give --x and --y together.");
  if (flags.rejected && !flags.skipInvalid) throw new UsageError("--rejected needs --skip-invalid.");
  // The embedded database takes seconds to start, so a mistyped path is caught first.
  if (!existsSync(file)) throw new InputError(`There is no file ${file}.`);
  const stamp = new Date().toISOString().replace(/[-:]|\.\d+/g, "");
  const options: ImportOptions = {
    ...flags,
    types: flags.type,
    mode: (flags.replace && "replace") || (flags.append && "append") || "create",
    rejectedPath:
      flags.rejected ??
      join(flags.data, "rejected", `${layerNameOf(file, flags)}-${stamp}-${process.pid}.csv`),
    signal: interruption(),
    onProgress: trackPhases(),
    onWarning: warn,
  };
  if (flags.dryRun) {
    const preview = await previewFile(file, options).finally(clearProgress);
    console.log(flags.json ? JSON.stringify(preview, null, 2) : describePreview(preview));
    return;
  }
  const result = await withDatabase(
    { dataDir: flags.data, url: flags.database, signal: options.signal },
    (database) => importFile(database, file, options).finally(clearProgress),
  );
  console.log(flags.json ? JSON.stringify(result, null, 2) : describeImport(result));
}

export function register(program: Command): void {
  const command = program
    .command("import")
    .description(`make a layer of a ${listAll(FORMAT_NAMES, "or")} file`)
    .argument("<file>")
    .option("--layer <name>", "the layer's name (default: the file's)")
    .addOption(new Option("--replace", "replace the layer if it exists").conflicts("append"))
    .option("--append", "add the rows to the layer if it exists")
    .option("--title <text>", "the title that visitors see")
    .option("--description <text>", "what the layer holds")
    .option("--attribution <text>", "credit for the data")
    .option("--table <name>", "the sheet or table, where the file has several")
    .option("--crs <crs>", "the CRS of the coordinates (default: the file's own, or EPSG:4326)")
    .option("--x <column>", "the column of longitudes or eastings")
    .option("--y <column>", "the column of latitudes or northings")
    .addOption(new Option("--geometry <column>", "a column of WKT, WKB or GeoJSON").conflicts(["x", "y"]))
    .option("--swap-xy", "the file has its coordinates the other way round")
    .option("--encoding <name>", "such as windows-1250 (default: detected)")
    .option("--delimiter <character>", "between cells, or tab (default: detected)", parseDelimiter)
    .option("--header-row <number>", "the line of the column names", integerBetween(1, 1_000_000))
    .addOption(new Option("--decimal <mark>", "the decimal mark, where unclear").choices(["point", "comma"]))
    .addOption(new Option("--date-order <order>", "of day and month, where unclear").choices(["dmy", "mdy"]))
    .addOption(
      new Option("--type <column=type>", `${IMPORT_TYPES.join(", ")}; repeatable`)
        .argParser(addType)
        .conflicts("append"),
    )
    .option("--skip-invalid", "import the valid rows, and save the others to a file")
    .option("--rejected <file>", "that file (default: a new one in DATA/rejected)")
    .option("--dry-run", "check the file and show its fields, with no database")
    .option("--json", "print the result as JSON");
  addDatabaseOptions(command).action(runImport);
}
