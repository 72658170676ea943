import type { FieldType } from "./types.js";

const PROSE_NAME = /descr|note|comment|summary|remark/i;
const MAX_LINE_LENGTH = 80;

/** Whether a field holds running text, judged by its name and by one value. A form gives it several lines. */
export function isProse({ name, type }: { name: string; type: FieldType }, value?: unknown): boolean {
  const isLong = typeof value === "string" && (value.length > MAX_LINE_LENGTH || value.includes("\n"));
  return type === "text" && (isLong || PROSE_NAME.test(name));
}
