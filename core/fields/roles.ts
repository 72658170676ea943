// The table of field roles. A role says what a field means, and so how it is filtered, faceted, sorted, searched
// and shown. It never changes a stored value or its JSON type.
import type { Axis } from "../geo/extent.js";
import { isImageLink, linkOf } from "./link.js";
import { isProse } from "./prose.js";
import { FIELD_TYPES, type FieldType, type PlainRole, type TypeTraits } from "./types.js";

/** What the server's and the page's fields have in common. */
export interface FieldDescription {
  name: string;
  type: FieldType;
  /** Set where an import took a coordinate from this column. Edits keep it in step with the geometry. */
  axis?: Axis;
}

export interface RoleTraits {
  /** What its parameter takes: ranges of numbers or of times, true or false, exact text, or any one element. */
  filter: "number" | "time" | "boolean" | "text" | "element";
  /** The `kind` of its facet. Absent where values cannot be counted. */
  facet?: "number" | "date" | "boolean" | "category";
  /** The order that the page offers. Absent where it offers none. */
  sort?: "number" | "time" | "boolean" | "text";
  /** Whether `q` searches it. */
  searched?: boolean;
  display: "number" | "time" | "boolean" | "text" | "json" | "list" | "link" | "image";
  /** Left out of filters, cards, tables and the default facets unless it is asked for by name. */
  unlisted?: boolean;
}

const PLAIN_ROLES: Record<PlainRole, RoleTraits> = {
  measure: { filter: "number", facet: "number", sort: "number", display: "number" },
  category: { filter: "text", facet: "category", sort: "text", display: "text", searched: true },
  flag: { filter: "boolean", facet: "boolean", sort: "boolean", display: "boolean" },
  time: { filter: "time", facet: "date", sort: "time", display: "time" },
  document: { filter: "text", display: "json" },
  list: { filter: "element", display: "list" },
  opaque: { filter: "text", facet: "category", sort: "text", display: "text" },
};

interface InferredRole {
  matches(field: FieldDescription, value: unknown): boolean;
  /** Where the role differs from the plain role of the field's type. */
  traits?: Partial<RoleTraits>;
}

/** A field takes the first of these that matches. */
const INFERRED_ROLES = {
  coordinate: { matches: ({ axis }) => axis !== undefined, traits: { unlisted: true } },
  image: { matches: (_field, value) => isImageLink(linkOf(value)), traits: { display: "image" } },
  link: { matches: (_field, value) => linkOf(value) !== undefined, traits: { display: "link" } },
  prose: { matches: isProse },
} satisfies Record<string, InferredRole>;

export type FieldRole = PlainRole | keyof typeof INFERRED_ROLES;

const inferredRoles = new Map(Object.entries(INFERRED_ROLES) as [FieldRole, InferredRole][]);

/** Links and images are recognised value by value, so only a call with a `value` gives those roles. */
export function roleOf(field: FieldDescription, value?: unknown): FieldRole {
  for (const [role, { matches }] of inferredRoles) if (matches(field, value)) return role;
  return FIELD_TYPES[field.type].role;
}

/** All that the two tables say of a field. It builds an object, so call it outside a loop over many rows. */
export function traitsOf(field: FieldDescription, value?: unknown): Omit<TypeTraits, "role"> & RoleTraits {
  const type = FIELD_TYPES[field.type];
  return { ...type, ...PLAIN_ROLES[type.role], ...inferredRoles.get(roleOf(field, value))?.traits };
}

export function takesRanges(field: FieldDescription): boolean {
  const { filter } = traitsOf(field);
  return filter === "number" || filter === "time";
}

export function canHaveFacet(field: FieldDescription): boolean {
  return traitsOf(field).facet !== undefined;
}

export function isSearched(field: FieldDescription): boolean {
  return traitsOf(field).searched === true;
}

export function isListed(field: FieldDescription): boolean {
  return !traitsOf(field).unlisted;
}

/** The fields that /facets considers when the request names none. */
export function defaultFacetFields<Field extends FieldDescription>(fields: readonly Field[]): Field[] {
  return fields.filter((field) => canHaveFacet(field) && isListed(field));
}
