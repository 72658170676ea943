// The names of parameters: which are reserved, and which one filters a field.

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

/** The map page reads these from its own address. */
export const PAGE_PARAMETERS: readonly string[] = ["layer", "renderer", "crs", "embed", "sortby"];

/** The map page adds these to its filter when it asks for facets and tiles. */
const ROUTE_PARAMETERS: readonly string[] = ["facet-search", "cluster-property"];

/** Put before a field's name, it makes a parameter that no reserved name can hide. */
export const FIELD_PREFIX = "properties.";

/** Reserved on every route, so that one query string selects the same rows on all of them. */
export function isReserved(name: string): boolean {
  return FILTER_PARAMETERS.includes(name) || ITEMS_PARAMETERS.includes(name);
}

export function withoutPrefix(parameter: string): string {
  return parameter.startsWith(FIELD_PREFIX) ? parameter.slice(FIELD_PREFIX.length) : parameter;
}

/** The parameter that filters a field in the API. */
export function parameterFor(fieldName: string): string {
  const hidden = isReserved(fieldName) || fieldName.startsWith(FIELD_PREFIX);
  return hidden ? FIELD_PREFIX + fieldName : fieldName;
}

/** Whether the map page has a use of its own for a name that the API leaves to a field. */
export function isReservedByPage(name: string): boolean {
  return PAGE_PARAMETERS.includes(name) || ROUTE_PARAMETERS.includes(name);
}

/** The parameter that filters a field in the map page's address. Every route of the API takes it too. */
export function pageParameterFor({ name }: { name: string }): string {
  return isReservedByPage(name) ? FIELD_PREFIX + name : parameterFor(name);
}
