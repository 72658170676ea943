import { isOnEarth } from "../../../core/api/field-rules.js";
import type { SiteLayer } from "../../../core/api/site.js";
import { wrapLongitude } from "../../../core/geo/longitude.js";
import type { Item } from "../../data/api.js";
import { propertyOf } from "../../results/feature.js";
import type { Store } from "../../state/store.js";
import type { Reply } from "../session/session.js";
import { type FormField, toInputText, toJsonNumber, toJsonText } from "./texts.js";

/** Longitude and latitude, as typed. */
export type PositionText = [string, string];

export interface Draft {
  layer: SiteLayer;
  fields: FormField[];
  /** What the changes start from. Absent until a new feature has been saved. */
  stored?: Reply<Item>;
  /** The inputs that differ from `stored`, by field. */
  typed: ReadonlyMap<string, string>;
  /** Present once the position has been changed. */
  position?: PositionText;
  /** Null removes the stored one. */
  photo?: File | null;
  /** The layer's usual values, by field. */
  suggestions?: ReadonlyMap<string, string[]>;
  /** The fields that somebody else changed too. */
  conflicts?: string[];
  isSaving?: boolean;
  failure?: Failure;
}

export interface Failure {
  message: string;
  fields?: ReadonlyMap<string, string>;
  position?: string;
  photo?: string;
  wasDeleted?: boolean;
}

export type DraftStore = Store<Draft>;

export function storedText({ stored }: Pick<Draft, "stored">, field: FormField): string {
  return toInputText(field, stored && propertyOf(stored.body, field));
}

export function setText(draft: DraftStore, field: FormField, text: string): void {
  const { failure } = draft.value;
  const [typed, errors] = [new Map(draft.value.typed), new Map(failure?.fields)];
  if (text === storedText(draft.value, field)) typed.delete(field.name);
  else typed.set(field.name, text);
  errors.delete(field.name);
  draft.update({ typed, failure: failure && { ...failure, fields: errors } });
}

function storedPosition({ stored }: Draft): number[] {
  return stored?.body.geometry?.type === "Point" ? stored.body.geometry.coordinates : [];
}

export function positionTextOf(draft: Draft): PositionText {
  const [lon = "", lat = ""] = storedPosition(draft).map(String);
  return draft.position ?? [lon, lat];
}

/** Undefined unless both are numbers, and on the Earth. */
export function parsePosition(position: PositionText): [number, number] | undefined {
  const [lon, lat] = position.map((text) => Number(toJsonNumber(text)));
  return isOnEarth(lon, lat) ? [lon, lat] : undefined;
}

/** To about ten centimetres. A click on a repeated copy of the world gives a longitude past 180. */
export function toPositionText([lon, lat]: number[]): PositionText {
  return [String(Number(wrapLongitude(lon).toFixed(6))), String(Number(lat.toFixed(6)))];
}

/** Lines and polygons are edited in a GIS. */
export function hasEditablePosition({ stored, layer }: Draft): boolean {
  const geometry = stored?.body.geometry;
  return geometry ? geometry.type === "Point" : takesPoints(layer);
}

export function takesPoints({ kind }: SiteLayer): boolean {
  return kind === "point" || kind === "mixed";
}

export function hasChanges({ typed, position, photo, stored }: Draft): boolean {
  return typed.size > 0 || photo !== undefined || (stored !== undefined && position !== undefined);
}

/** Only what was changed, so that a value that an input cannot show exactly is never written back. */
export function featureJson(draft: Draft): string {
  const properties = draft.fields.flatMap((field) => {
    const text = draft.typed.get(field.name);
    return text === undefined ? [] : [`${JSON.stringify(field.name)}:${toJsonText(field, text)}`];
  });
  const lonLat = draft.position && parsePosition(draft.position);
  const point = lonLat && { type: "Point", coordinates: [...lonLat, ...storedPosition(draft).slice(2)] };
  const geometry = draft.position ? `"geometry":${JSON.stringify(point ?? null)},` : "";
  return `{"type":"Feature",${geometry}"properties":{${properties.join(",")}}}`;
}
