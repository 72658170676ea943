/** `other` is any further PostgreSQL type (uuid, time, interval), which is read and compared as text. */
export type FieldType =
  "text" | "integer" | "decimal" | "boolean" | "date" | "timestamp" | "json" | "array" | "other";
