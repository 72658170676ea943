// A workbook stores dates, times and zero-padded codes as numbers. Only a cell's number format tells them apart.
import { childAt, type XmlElement } from "../../../core/io/xml.js";
import type { Cell } from "../table/table.js";
import { fromSerial } from "../values/dates.js";

export type NumberStyle = (number: number) => Cell;

const DAYS_FROM_1900_TO_1904 = 1462;
const DAY_SECONDS = 86_400;

/** The formats that ECMA-376 builds in, of which those from 27 on are East Asian. */
function builtInCode(id: number): string {
  if ((id >= 18 && id <= 21) || (id >= 45 && id <= 47) || id === 32 || id === 33) return "h:mm";
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? "yyyy" : "";
}

function clockTime(days: number): Cell {
  const seconds = Math.round(Math.abs(days) * DAY_SECONDS);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  return (days < 0 ? "-" : "") + parts.map((part) => String(part).padStart(2, "0")).join(":");
}

function styleOf(code: string, epochDays: number): NumberStyle | undefined {
  // Quoted text, escapes, colours and locales say nothing of the number; [h] does.
  const bare = code.slice(0, 300).replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general/gi, "");
  if (/[dy]/i.test(bare) || (/m/i.test(bare) && !/[hs0#]/i.test(bare))) {
    return (serial) => fromSerial(serial + epochDays) ?? serial;
  }
  if (/[hs]/i.test(bare) && !/[#?]/.test(bare)) return clockTime;
  if (!/^00+$/.test(bare)) return undefined;
  return (number) =>
    Number.isSafeInteger(number) && number >= 0 ? String(number).padStart(bare.length, "0") : number;
}

/** Indexed by a cell's `s` attribute. The entry for a plain number is undefined. */
export function numberStyles(
  styleSheet: XmlElement | undefined,
  startsIn1904: boolean,
): (NumberStyle | undefined)[] {
  const formats = childAt(styleSheet, "numFmts")?.children ?? [];
  const codes = new Map(formats.map(({ attributes }) => [attributes.numFmtId, attributes.formatCode]));
  return (childAt(styleSheet, "cellXfs")?.children ?? []).map(({ attributes: { numFmtId } }) =>
    styleOf(codes.get(numFmtId) ?? builtInCode(Number(numFmtId)), startsIn1904 ? DAYS_FROM_1900_TO_1904 : 0),
  );
}
