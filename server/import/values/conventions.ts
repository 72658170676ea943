// Settles what 1.234 and 01/02/2024 mean: by a flag, by the column's other cells, or by the other columns.
import { quote } from "../../../core/text/quoting.js";
import { type DateOrder, type DecimalMark, ImportError } from "../table/options.js";
import type { ReadContext, Table } from "../table/table.js";
import type { ColumnProfile, Example } from "./column-profile.js";

/** The one distinct item, or undefined where there are none or several. */
export function only<Item>(items: Iterable<Item>): Item | undefined {
  const distinct = [...new Set(items)];
  return distinct.length === 1 ? distinct[0] : undefined;
}

export function decimalMarkNeeded(subject: string): ImportError {
  const message = `${subject} may have decimals or thousands. Pass --decimal point or --decimal comma.`;
  return new ImportError(message, "decimal", ["point", "comma"]);
}

function ordersOf(profile: ColumnProfile): DateOrder[] {
  return Object.keys(profile.provenOrders) as DateOrder[];
}

export class Conventions {
  private readonly fileMark?: DecimalMark;
  private readonly fileOrder?: DateOrder;

  constructor(
    private readonly table: Table,
    profiles: ColumnProfile[],
    private readonly context: ReadContext,
  ) {
    const numeric = profiles.filter(
      (profile) => profile.families.number.count === profile.values && !profile.firstCode,
    );
    const marks = numeric.flatMap((profile) => [...profile.provenMarks]);
    this.fileMark = only(table.decimal ? [table.decimal, ...marks] : marks);
    this.fileOrder = only(
      profiles.filter((profile) => profile.families.date.count === profile.values).flatMap(ordersOf),
    );
  }

  /** Such as `"price" holds "1.234" at line 7`. */
  cite(name: string, { text, line }: Example): string {
    return `${quote(name)} holds ${quote(text)} at ${this.table.unit} ${line}`;
  }

  decimalMark(name: string, profile: ColumnProfile): DecimalMark | undefined {
    const { point, comma } = profile.ambiguousNumbers;
    const example = comma ?? point;
    const settled = this.context.options.decimal ?? only(profile.provenMarks);
    if (settled || !example) return settled;

    const isUnmixed = profile.provenMarks.size === 0;
    if (isUnmixed && !comma && this.table.expectsPoint && this.table.decimal !== "comma") return "point";
    if (isUnmixed && this.fileMark) {
      const other = this.fileMark === "point" ? "comma" : "point";
      const outcome = `It is read with a decimal ${this.fileMark}, like the file's other numbers.`;
      this.context.warn(`${this.cite(name, example)}. ${outcome} If that is wrong, pass --decimal ${other}.`);
      return this.fileMark;
    }
    throw decimalMarkNeeded(`${this.cite(name, example)}, which`);
  }

  dateOrder(name: string, profile: ColumnProfile): DateOrder | undefined {
    const { dmy, mdy } = profile.provenOrders;
    const example = profile.ambiguousDate;
    const settled = this.context.options.dateOrder ?? only(ordersOf(profile));
    if (settled) return settled;
    const fix = "Pass --date-order dmy or --date-order mdy.";
    if (dmy && mdy) {
      const cause = `${this.cite(name, dmy)}, day first, and ${quote(mdy.text)} at ${this.table.unit} ${mdy.line}`;
      throw new ImportError(`${cause}, month first. ${fix}`, "dateOrder", ["dmy", "mdy"]);
    }
    if (!example) return undefined;

    const likely = this.fileOrder ?? (example.isDotted ? "dmy" : undefined);
    if (!likely) {
      const cause = `${this.cite(name, example)}, which may have the day or the month first.`;
      throw new ImportError(`${cause} ${fix}`, "dateOrder", ["dmy", "mdy"]);
    }
    const other = likely === "dmy" ? "mdy" : "dmy";
    const outcome = `It is read as ${example[likely]}. If that is wrong, pass --date-order ${other}.`;
    this.context.warn(`${this.cite(name, example)}. ${outcome}`);
    return likely;
  }
}
