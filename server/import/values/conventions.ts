// Settles what 1.234 and 01/02/2024 mean: by a flag, by the column's other cells, or by the other columns.

import { quote } from "../../../core/text/quoting.js";
import { type DateOrder, type DecimalMark, ImportError } from "../table/options.js";
import type { ReadContext, Table } from "../table/table.js";
import type { ColumnSurvey, Example } from "./column-survey.js";

export function only<Item>(items: Iterable<Item>): Item | undefined {
  const distinct = [...new Set(items)];
  return distinct.length === 1 ? distinct[0] : undefined;
}

function ordersOf(survey: ColumnSurvey): DateOrder[] {
  return Object.keys(survey.provenOrders) as DateOrder[];
}

export class Conventions {
  private readonly fileMark?: DecimalMark;
  private readonly fileOrder?: DateOrder;

  constructor(
    private readonly table: Table,
    surveys: ColumnSurvey[],
    private readonly context: ReadContext,
  ) {
    const numeric = surveys.filter(
      (survey) => survey.families.number.count === survey.values && !survey.firstCode,
    );
    const marks = numeric.flatMap((survey) => [...survey.provenMarks]);
    this.fileMark = only(table.decimal ? [table.decimal, ...marks] : marks);
    this.fileOrder = only(
      surveys.filter((survey) => survey.families.date.count === survey.values).flatMap(ordersOf),
    );
  }

  /** Such as `"price" holds "1.234" at line 7`. */
  cite(name: string, { text, line }: Example): string {
    return `${quote(name)} holds ${quote(text)} at ${this.table.unit} ${line}`;
  }

  decimalMark(name: string, survey: ColumnSurvey): DecimalMark | undefined {
    const { point, comma } = survey.unclearNumbers;
    const example = comma ?? point;
    const settled = this.context.options.decimal ?? only(survey.provenMarks);
    if (settled || !example) return settled;

    const isUnmixed = survey.provenMarks.size === 0;
    if (isUnmixed && !comma && this.table.expectsPoint && this.table.decimal !== "comma") return "point";
    if (isUnmixed && this.fileMark) {
      const other = this.fileMark === "point" ? "comma" : "point";
      const reading = `It is read with a decimal ${this.fileMark}, like the file's other numbers.`;
      this.context.warn(`${this.cite(name, example)}. ${reading} If that is wrong, pass --decimal ${other}.`);
      return this.fileMark;
    }
    const cause = `${this.cite(name, example)}, which may have decimals or thousands.`;
    throw new ImportError(`${cause} Pass --decimal point or --decimal comma.`, "decimal", ["point", "comma"]);
  }

  dateOrder(name: string, survey: ColumnSurvey): DateOrder | undefined {
    const { dmy, mdy } = survey.provenOrders;
    const example = survey.unclearDate;
    const settled = this.context.options.dateOrder ?? only(ordersOf(survey));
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
    const reading = `It is read as ${example[likely]}. If that is wrong, pass --date-order ${other}.`;
    this.context.warn(`${this.cite(name, example)}. ${reading}`);
    return likely;
  }
}
