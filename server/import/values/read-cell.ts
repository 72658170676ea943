import type { ImportType } from "../../../core/api/imports.js";
import type { DateOrder, DecimalMark } from "../table/options.js";
import type { Cell } from "../table/table.js";
import { fromSerial, hasTime, isIsoDate, parseDate } from "./dates.js";
import { numberValue, parseNumber, parsePlainNumber } from "./numbers.js";
import { cellText, isTooDeep, storableText, tidyText } from "./text.js";
import { isMissingMarker, parseBoolean } from "./words.js";

/** Dates and timestamps are ISO text. A bigint is an integer that a double cannot hold. */
export type Value = string | number | bigint | boolean | object | null;

/** How the cells of one column become values. */
export interface CellFormat {
  type: ImportType;
  isSpelled: boolean;
  decimal?: DecimalMark;
  dateOrder?: DateOrder;
  /** The one unit that may stand beside a number. */
  unit?: string;
}

function readDecimal(text: string, reading: CellFormat): number | undefined {
  const number = parseNumber(text);
  if (!number || (number.unit !== "" && number.unit !== reading.unit)) return undefined;
  return numberValue(number, reading.decimal);
}

function readInteger(text: string, reading: CellFormat): number | bigint | undefined {
  const value = readDecimal(text, reading);
  if (value === undefined || Number.isSafeInteger(value)) return value;
  if (!/^-?\d+$/.test(text)) return undefined;
  return BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? BigInt(text) : undefined;
}

/** Plain numbers get here only when the user names the type: they are `YYYYMMDD` or spreadsheet serials. */
function readMoment(text: string, reading: CellFormat): string | undefined {
  const date = parseDate(text) ?? parseDate(text.replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3"));
  return date ? date[reading.dateOrder ?? "dmy"] : fromSerial(readDecimal(text, reading) ?? 0);
}

function readJson(text: string): Value | undefined {
  try {
    const value = JSON.parse(text);
    return isTooDeep(value) ? undefined : value;
  } catch {
    return undefined;
  }
}

function readSpelled(text: string, reading: CellFormat): Value | undefined {
  switch (reading.type) {
    case "integer":
      return readInteger(text, reading);
    case "decimal":
      return readDecimal(text, reading);
    case "boolean":
      return parseBoolean(text) ?? (text === "1" || text === "0" ? text === "1" : undefined);
    case "date": {
      const day = readMoment(text, reading)?.replace("T00:00:00Z", "");
      return day && hasTime(day) ? undefined : day;
    }
    case "timestamp": {
      const moment = readMoment(text, reading);
      return moment && !hasTime(moment) ? `${moment}T00:00:00Z` : moment;
    }
    default:
      return readJson(text);
  }
}

/** The usual spellings, which need no tidying. */
function readClean(text: string, reading: CellFormat): Value | undefined {
  const { type } = reading;
  if (type === "date") return isIsoDate(text) ? text : undefined;
  if (type === "boolean") return text === "true" || (text === "false" ? false : undefined);
  const number = type === "integer" || type === "decimal" ? parsePlainNumber(text) : undefined;
  const value = number && numberValue(number, reading.decimal);
  return type === "decimal" || Number.isInteger(value) ? value : undefined;
}

/** Gives undefined where the cell does not fit the type. */
export function readCell(cell: Cell, reading: CellFormat): Value | undefined {
  if (cell === null || cell === undefined || (typeof cell === "number" && !Number.isFinite(cell)))
    return null;
  const { type, isSpelled } = reading;
  if (type === "text") return isSpelled ? tidyText(cellText(cell)) || null : storableText(cellText(cell));
  if (typeof cell === "number") {
    if (type === "decimal" || (type === "integer" && Number.isSafeInteger(cell))) return cell;
    return readSpelled(String(cell), { ...reading, decimal: "point" });
  }
  const clean = typeof cell === "string" ? readClean(cell, reading) : undefined;
  if (clean !== undefined) return clean;
  if (type === "json" && typeof cell === "object") return cell;
  const text = tidyText(cellText(cell));
  if (text === "") return null;
  const value = readSpelled(text, reading);
  return value === undefined && isMissingMarker(text) ? null : value;
}
