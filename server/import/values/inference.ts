// Chooses a column's type from its profile, and says so wherever the choice may surprise.
import type { ImportType } from "../../../core/api/imports.js";
import { counted } from "../../../core/text/counts.js";
import { quote } from "../../../core/text/quoting.js";
import type { Column, ReadContext } from "../table/table.js";
import type { ColumnProfile, Example, Family } from "./column-profile.js";
import { type Conventions, only } from "./conventions.js";
import { isSymbol } from "./numbers.js";
import { CELL_TYPES, type CellFormat } from "./read-cell.js";

const TYPED_FAMILIES = ["number", "date", "boolean", "json"] as const;
/** The spreadsheet serials of 1990 to 2050. */
const SERIAL_RANGE = [32_874, 54_789];
const DATE_NAME = /dat[eau]|fecha|day|time|since|until|start|end|seen|(?:ed|[_ ]at|[_ ]on)$/i;

export class ColumnInference {
  constructor(
    private readonly column: Column,
    private readonly profile: ColumnProfile,
    private readonly conventions: Conventions,
    private readonly context: ReadContext,
  ) {}

  infer(namedType: ImportType | undefined): CellFormat {
    const { column, profile, conventions } = this;
    const family = namedType ? CELL_TYPES[namedType].family : this.family();
    const format: CellFormat = { type: "text", isUntyped: column.isUntyped };
    if (family === "number") {
      format.decimal = conventions.decimalMark(column.name, profile);
      format.unit = only(profile.units);
      if (format.unit)
        this.context.warn(`${quote(column.name)} is read without its unit, ${quote(format.unit)}.`);
    }
    if (family === "date") {
      format.dateOrder = conventions.dateOrder(column.name, profile);
      if (profile.shortYear) this.warnAbout(profile.shortYear, "Two-digit years are read as 1969 to 2068.");
    }
    if (family !== "text" && profile.firstMarker) {
      this.warnAbout(profile.firstMarker, `Such cells are left empty (${counted(profile.markers, "cell")}).`);
    }
    format.type = namedType ?? this.typeOf(family, format);
    if (!namedType && family === "number") this.warnOfSerials();
    return format;
  }

  private warnAbout(example: Example | undefined, sentence: string): void {
    if (example) this.context.warn(`${this.conventions.cite(this.column.name, example)}. ${sentence}`);
  }

  private typeFlag(family: Family): string {
    return `--type ${quote(`${this.column.name}=${this.typeOf(family)}`)}`;
  }

  private typeOf(family: Family, format?: CellFormat): ImportType {
    const { profile, column } = this;
    if (family === "date") return profile.hasTime || column.declared === "timestamp" ? "timestamp" : "date";
    if (family !== "number") return family;
    const hasFraction =
      profile.hasFraction || profile.ambiguousNumbers[format?.decimal ?? "point"] !== undefined;
    return hasFraction || column.declared === "decimal" ? "decimal" : "integer";
  }

  private family(): Family {
    const { profile, column } = this;
    if (profile.values === 0)
      return profile.markers > 0 ? "text" : CELL_TYPES[column.declared ?? "text"].family;
    const family = TYPED_FAMILIES.find(
      (candidate) => profile.families[candidate].count * 2 >= profile.values,
    );
    if (!family || this.looksLikeCodes(family)) return "text";
    if (profile.families[family].count < profile.values) return this.keepMixtureAsText(family);
    if (family === "json") return family;
    if (family === "date") return this.mayReadAsDates() ? family : "text";

    const isQuoted = !column.isUntyped && !profile.hasNative;
    const hasOddUnit = profile.units.size > 1 || [...profile.units].some((unit) => !isSymbol(unit));
    if (!isQuoted && !hasOddUnit) return family;
    if (column.declared !== "text" && profile.units.size <= 1) {
      this.warnAbout(
        profile.families[family].first,
        `It is kept as text. For ${family}s, pass ${this.typeFlag(family)}.`,
      );
    } else if (column.isUntyped && [...profile.units].some(isSymbol)) {
      this.warnAbout(profile.families[family].first, "Its units differ, so it is kept as text.");
    }
    return "text";
  }

  private looksLikeCodes(family: Family): boolean {
    const { profile } = this;
    if (family === "number") return profile.firstCode !== undefined || profile.telephones === profile.values;
    return family === "boolean" && !profile.hasPlainBoolean && !(profile.hasTrue && profile.hasFalse);
  }

  /** Where the format says that a column is text, ambiguous dates stay text and do not stop the import. */
  private mayReadAsDates(): boolean {
    const { provenOrders, ambiguousDate } = this.profile;
    const proofs = Object.keys(provenOrders).length;
    const isClear = proofs === 1 || (proofs === 0 && !ambiguousDate);
    if (isClear || this.column.isUntyped || this.context.options.dateOrder) return true;
    const fix = "For dates, pass --date-order dmy or --date-order mdy.";
    this.warnAbout(ambiguousDate ?? provenOrders.mdy, `It is kept as text. ${fix}`);
    return false;
  }

  private keepMixtureAsText(family: Family): Family {
    const misfits = Object.entries(this.profile.families).filter(([other]) => other !== family);
    const [misfit] = misfits
      .flatMap(([, { first }]) => first ?? [])
      .sort((one, other) => one.line - other.line);
    if (this.column.declared === "text" || family === "json") return "text";
    const fix = `Correct it, or pass ${this.typeFlag(family)} to treat such rows as invalid.`;
    this.warnAbout(misfit, `That is not a ${family} like the rest, so the field is text. ${fix}`);
    return "text";
  }

  private warnOfSerials(): void {
    const { profile, column } = this;
    const isInRange = profile.min >= SERIAL_RANGE[0] && profile.max <= SERIAL_RANGE[1];
    if (!isInRange || !column.isUntyped || !DATE_NAME.test(column.name)) return;
    const flag = quote(`${column.name}=${profile.hasFraction ? "timestamp" : "date"}`);
    this.warnAbout(profile.families.number.first, `If these are a spreadsheet's dates, pass --type ${flag}.`);
  }
}
