import type { DecimalMark } from "../table/options.js";
import type { Cell } from "../table/table.js";
import { numberValue, parseNumber } from "../values/numbers.js";
import { cellText } from "../values/text.js";
import { isMissingMarker } from "../values/words.js";

const AMOUNT = "(\\d{1,3}(?:[.,]\\d+)?)";
const SEXAGESIMAL = new RegExp(
  `^([-−NSEW]?) ?${AMOUNT}(?:[°º:d ] ?(?:${AMOUNT}(?:['′’:m ] ?(?:${AMOUNT}(?:["″”]|'')?)?)?)?)? ?([NSEW]?)$`,
);

/** Such as `44°07'10"N` or `W 73.97`. A letter of the other axis makes it unreadable. */
function parseSexagesimal(text: string, axis: "x" | "y"): number {
  const match = SEXAGESIMAL.exec(text);
  if (!match) return Number.NaN;
  const [degrees, minutes, seconds] = match.slice(2, 5).map((part = "0") => Number(part.replace(",", ".")));
  const side = match[1] + match[5];
  const isOnAxis = (axis === "x" ? /^[-−EW]?$/ : /^[-−NS]?$/).test(side);
  if (!isOnAxis || minutes >= 60 || seconds >= 60) return Number.NaN;
  return (/[-−SW]/.test(side) ? -1 : 1) * (degrees + minutes / 60 + seconds / 3600);
}

/**
 * Gives undefined for an empty cell, and NaN for one that is no coordinate. `projectedMark` is the decimal mark of
 * projected coordinates; degrees never reach a thousand, so they need none.
 */
export function readCoordinate(cell: Cell, axis: "x" | "y", projectedMark?: DecimalMark): number | undefined {
  if (typeof cell === "number") return Number.isFinite(cell) ? cell : undefined;
  const text = cellText(cell).trim();
  const number = parseNumber(text);
  if (number?.unit === "" || (projectedMark && number?.unit === "m"))
    return numberValue(number, projectedMark);
  return text === "" || isMissingMarker(text) ? undefined : parseSexagesimal(text, axis);
}
