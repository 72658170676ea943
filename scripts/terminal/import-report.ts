import { counted, formatCount } from "../../core/text/counts.js";
import { printable, truncate } from "../../core/text/quoting.js";
import type { ImportPreview, ImportResult, ImportSummary } from "../../server/import/index.js";
import { cellText } from "../../server/import/values/text.js";

const EXAMPLES = 3;
const EXAMPLE_LENGTH = 24;

function formatTable(rows: string[][]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const lines = rows.map((row) => row.map((cell, column) => cell.padEnd(widths[column])).join("  "));
  return lines.map((line) => `  ${line}`.trimEnd());
}

function fieldRows({ fields }: ImportSummary): string[][] {
  const rows = fields.map(({ name, type, emptyCount }) => [printable(name), type, formatCount(emptyCount)]);
  return [["field", "type", "empty"], ...rows];
}

function geometryLine({ geometryTypes, crs, extent }: ImportSummary): string {
  if (!extent) return "No geometry.";
  const box = extent.map((degrees) => Number(degrees.toFixed(4))).join(", ");
  return `${geometryTypes.join(", ")}, read in ${crs}, within ${box}.`;
}

export function describeImport(result: ImportResult): string {
  const { featureCount, skippedCount, layer, rejectedPath } = result;
  return [
    `Imported ${counted(featureCount, "feature")} into the layer ${layer}.`,
    ...(rejectedPath ? [`Saved ${counted(skippedCount, "skipped row")} to ${rejectedPath}`] : []),
    geometryLine(result),
    "",
    ...formatTable(fieldRows(result)),
  ].join("\n");
}

export function describePreview(preview: ImportPreview): string {
  const examples = preview.fields.map(({ name }) => {
    const texts = preview.features.map(({ properties }) => cellText(properties?.[name]));
    const distinct = [...new Set(texts)].filter((text) => text !== "").slice(0, EXAMPLES);
    return printable(distinct.map((text) => truncate(text, EXAMPLE_LENGTH)).join(" | "));
  });
  const rows = fieldRows(preview).map((row, index) => [...row, examples[index - 1] ?? "first values"]);
  return [
    `Would import ${counted(preview.featureCount, "feature")} into the layer ${preview.layer}.`,
    geometryLine(preview),
    "",
    ...formatTable(rows),
  ].join("\n");
}
