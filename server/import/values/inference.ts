// Chooses a column's type from its survey, and says so wherever the choice may surprise.

import type { ImportType } from "../../../core/api/imports.js";
import { counted } from "../../../core/text/counts.js";
import { quote } from "../../../core/text/quoting.js";
import type { Column, ReadContext } from "../table/table.js";
import type { ColumnSurvey, Family } from "./column-survey.js";
import { type Conventions, only } from "./conventions.js";
import { isSymbol } from "./numbers.js";
import type { CellFormat } from "./read-cell.js";

const TYPED_FAMILIES = ["number", "date", "boolean", "json"] as const;
const FAMILY_OF: Record<ImportType, Family> = {
  text: "text",
  integer: "number",
  decimal: "number",
  boolean: "boolean",
  date: "date",
  timestamp: "date",
  json: "json",
};
/** The spreadsheet serials of 1990 to 2050. */
const SERIAL_RANGE = [32_874, 54_789];
const DATE_NAME = /dat[eau]|fecha|day|time|since|until|start|end|seen|(?:ed|[_ ]at|[_ ]on)$/i;

export class ColumnInference {
  constructor(
    private readonly column: Column,
    private readonly survey: ColumnSurvey,
    private readonly conventions: Conventions,
    private readonly context: ReadContext,
  ) {}

  reading(namedType: ImportType | undefined): CellFormat {
    const { column, survey, conventions } = this;
    const family = namedType ? FAMILY_OF[namedType] : this.family();
    const reading: CellFormat = { type: "text", isSpelled: column.isSpelled };
    if (family === "number") {
      reading.decimal = conventions.decimalMark(column.name, survey);
      reading.unit = only(survey.units);
      if (reading.unit)
        this.context.warn(`${quote(column.name)} is read without its unit, ${quote(reading.unit)}.`);
    }
    if (family === "date") {
      reading.dateOrder = conventions.dateOrder(column.name, survey);
      if (survey.shortYear) this.remark(survey.shortYear, "Two-digit years are read as 1969 to 2068.");
    }
    if (family !== "text" && survey.firstMarker) {
      this.remark(survey.firstMarker, `Such cells are left empty (${counted(survey.markers, "cell")}).`);
    }
    reading.type = namedType ?? this.typeOf(family, reading);
    if (!namedType && family === "number") this.remarkOnSerials();
    return reading;
  }

  private remark(example: ColumnSurvey["firstMarker"], sentence: string): void {
    if (example) this.context.warn(`${this.conventions.cite(this.column.name, example)}. ${sentence}`);
  }

  private typeFlag(family: Family): string {
    return `--type ${quote(`${this.column.name}=${this.typeOf(family)}`)}`;
  }

  private typeOf(family: Family, reading?: CellFormat): ImportType {
    const { survey, column } = this;
    if (family === "date") return survey.hasTime || column.declared === "timestamp" ? "timestamp" : "date";
    if (family !== "number") return family;
    const hasFraction =
      survey.hasFraction || survey.unclearNumbers[reading?.decimal ?? "point"] !== undefined;
    return hasFraction || column.declared === "decimal" ? "decimal" : "integer";
  }

  private family(): Family {
    const { survey, column } = this;
    if (survey.values === 0) return survey.markers > 0 ? "text" : FAMILY_OF[column.declared ?? "text"];
    const family = TYPED_FAMILIES.find((candidate) => survey.families[candidate].count * 2 >= survey.values);
    if (!family || this.looksLikeCodes(family)) return "text";
    if (survey.families[family].count < survey.values) return this.keepMixtureAsText(family);
    if (family === "json") return family;
    if (family === "date") return this.isClearOrSpelled() ? family : "text";

    const isQuoted = !column.isSpelled && !survey.hasNative;
    const hasOddUnit = survey.units.size > 1 || [...survey.units].some((unit) => !isSymbol(unit));
    if (!isQuoted && !hasOddUnit) return family;
    if (column.declared !== "text" && survey.units.size <= 1) {
      this.remark(
        survey.families[family].first,
        `It is kept as text. For ${family}s, pass ${this.typeFlag(family)}.`,
      );
    } else if (column.isSpelled && [...survey.units].some(isSymbol)) {
      this.remark(survey.families[family].first, "Its units differ, so it is kept as text.");
    }
    return "text";
  }

  private looksLikeCodes(family: Family): boolean {
    const { survey } = this;
    if (family === "number") return survey.firstCode !== undefined || survey.telephones === survey.values;
    return family === "boolean" && !survey.hasPlainBoolean && !(survey.hasTrue && survey.hasFalse);
  }

  /** Where the format says that a column is text, unclear dates are no reason to stop. */
  private isClearOrSpelled(): boolean {
    const { provenOrders, unclearDate } = this.survey;
    const proofs = Object.keys(provenOrders).length;
    const isClear = proofs === 1 || (proofs === 0 && !unclearDate);
    if (isClear || this.column.isSpelled || this.context.options.dateOrder) return true;
    const fix = "For dates, pass --date-order dmy or --date-order mdy.";
    this.remark(unclearDate ?? provenOrders.mdy, `It is kept as text. ${fix}`);
    return false;
  }

  private keepMixtureAsText(family: Family): Family {
    const misfits = Object.entries(this.survey.families).filter(([other]) => other !== family);
    const [misfit] = misfits
      .flatMap(([, { first }]) => first ?? [])
      .sort((one, other) => one.line - other.line);
    if (this.column.declared === "text" || family === "json") return "text";
    const fix = `Correct it, or pass ${this.typeFlag(family)} to treat such rows as invalid.`;
    this.remark(misfit, `That is not a ${family} like the rest, so the field is text. ${fix}`);
    return "text";
  }

  private remarkOnSerials(): void {
    const { survey, column } = this;
    const isInRange = survey.least >= SERIAL_RANGE[0] && survey.greatest <= SERIAL_RANGE[1];
    if (!isInRange || !column.isSpelled || !DATE_NAME.test(column.name)) return;
    const flag = quote(`${column.name}=${survey.hasFraction ? "timestamp" : "date"}`);
    this.remark(survey.families.number.first, `If these are a spreadsheet's dates, pass --type ${flag}.`);
  }
}
