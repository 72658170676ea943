export const FILTER_PARAMETERS: readonly string[] = [
  "q",
  "bbox",
  "bbox-crs",
  "near",
  "radius",
  "datetime",
  "missing",
  "filter",
  "filter-lang",
  "filter-crs",
];

export const ITEMS_PARAMETERS: readonly string[] = [
  "sortby",
  "limit",
  "offset",
  "cursor",
  "properties",
  "skipGeometry",
  "crs",
  "f",
];

/** Put before a field's name, it makes a parameter that no reserved name can hide. */
export const FIELD_PREFIX = "properties.";

/** Reserved on every route, so that one query string selects the same rows on all of them. */
export function isReserved(name: string): boolean {
  return FILTER_PARAMETERS.includes(name) || ITEMS_PARAMETERS.includes(name);
}

/** The parameter that filters a field. */
export function parameterFor(fieldName: string): string {
  const hidden = isReserved(fieldName) || fieldName.startsWith(FIELD_PREFIX);
  return hidden ? FIELD_PREFIX + fieldName : fieldName;
}
