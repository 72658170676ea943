// A feature while it is being edited. It lives outside the form, which a change of layer draws anew.
import type { SiteLayer } from "../../../core/api/site.js";
import type { Item } from "../../data/api.js";
import { propertyOf } from "../../results/feature.js";
import type { Store } from "../../state/store.js";
import type { Reply } from "../session/session.js";
import { type FormField, numberSource, toSource, toText } from "./texts.js";

/** Longitude and latitude, as typed. */
export type Place = [string, string];

export interface Draft {
  layer: SiteLayer;
  fields: FormField[];
  /** What the changes start from. Absent until a new feature has been saved. */
  stored?: Reply<Item>;
  /** The inputs that differ from `stored`, by field. */
  typed: ReadonlyMap<string, string>;
  /** Where it differs from `stored`. */
  place?: Place;
  /** Null removes the stored one. */
  photo?: File | null;
  /** The layer's usual values, by field. */
  suggestions?: ReadonlyMap<string, string[]>;
  /** The fields that somebody else changed too. */
  clashes?: string[];
  isSaving?: boolean;
  failure?: Failure;
}

export interface Failure {
  message: string;
  fields?: ReadonlyMap<string, string>;
  place?: string;
  photo?: string;
  wasDeleted?: boolean;
}

export type DraftStore = Store<Draft>;

export function revise(draft: DraftStore, changes: Partial<Draft>): void {
  draft.set({ ...draft.value, ...changes });
}

export function storedText({ stored }: Pick<Draft, "stored">, field: FormField): string {
  return toText(field, stored && propertyOf(stored.body, field));
}

export function setText(draft: DraftStore, field: FormField, text: string): void {
  const { failure } = draft.value;
  const [typed, errors] = [new Map(draft.value.typed), new Map(failure?.fields)];
  if (text === storedText(draft.value, field)) typed.delete(field.name);
  else typed.set(field.name, text);
  errors.delete(field.name);
  revise(draft, { typed, failure: failure && { ...failure, fields: errors } });
}

function storedPosition({ stored }: Draft): number[] {
  return stored?.body.geometry?.type === "Point" ? stored.body.geometry.coordinates : [];
}

export function placeOf(draft: Draft): Place {
  const [lon = "", lat = ""] = storedPosition(draft).map(String);
  return draft.place ?? [lon, lat];
}

/** Undefined unless both are numbers, and on the Earth. */
export function positionOf(place: Place): [number, number] | undefined {
  const [lon, lat] = place.map((text) => Number(numberSource(text)));
  return Math.abs(lon) <= 180 && Math.abs(lat) <= 90 ? [lon, lat] : undefined;
}

/** To about ten centimetres. A click on a repeated copy of the world gives a longitude past 180. */
export function toPlace([lon, lat]: number[]): Place {
  const wrapped = lon - 360 * Math.round(lon / 360);
  return [String(Number(wrapped.toFixed(6))), String(Number(lat.toFixed(6)))];
}

/** Lines and polygons are edited in a GIS. */
export function isPlaceable({ stored, layer }: Draft): boolean {
  const geometry = stored?.body.geometry;
  return geometry ? geometry.type === "Point" : takesPoints(layer);
}

export function takesPoints({ kind }: SiteLayer): boolean {
  return kind === "point" || kind === "mixed";
}

export function hasChanges({ typed, place, photo, stored }: Draft): boolean {
  return typed.size > 0 || photo !== undefined || (stored !== undefined && place !== undefined);
}

/** Only what was changed, so that a value that an input cannot show exactly is never written back. */
export function featureJson(draft: Draft): string {
  const properties = draft.fields.flatMap((field) => {
    const text = draft.typed.get(field.name);
    return text === undefined ? [] : [`${JSON.stringify(field.name)}:${toSource(field, text)}`];
  });
  const position = draft.place && positionOf(draft.place);
  const point = position && { type: "Point", coordinates: [...position, ...storedPosition(draft).slice(2)] };
  const geometry = draft.place ? `"geometry":${JSON.stringify(point ?? null)},` : "";
  return `{"type":"Feature",${geometry}"properties":{${properties.join(",")}}}`;
}
