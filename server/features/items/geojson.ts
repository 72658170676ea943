// Writes rows as GeoJSON text.
import type { Field, Layer } from "../../layers/layer.js";
import { DISTANCE_AT, FIELDS_AT, GEOMETRY_AT, type Row } from "./columns.js";
import type { Projection } from "./selection.js";

type Encoder = (text: string) => string;

const asIs: Encoder = (text) => text;
const asString: Encoder = (text) => JSON.stringify(text);

/** NaN and Infinity, which JSON has no numbers for, are the only ones that end in a letter. */
function isFiniteText(text: string): boolean {
  return text[text.length - 1] <= "9";
}

const asNumeric: Encoder = (text) => (isFiniteText(text) ? text : `"${text}"`);

/** GIS clients guess a field's type from the first page, and would cut the decimals off all later ones. */
const asFloat: Encoder = (text) => {
  if (!isFiniteText(text)) return `"${text}"`;
  return text.includes(".") || text.includes("e") ? text : `${text}.0`;
};

function encoderOf({ type, sqlType }: Field): Encoder {
  if (type === "decimal") return sqlType.startsWith("numeric") ? asNumeric : asFloat;
  return type === "integer" || type === "boolean" || type === "json" || type === "array" ? asIs : asString;
}

/** A browser would round a larger integer, and then ask for another feature. */
function idJson(layer: Layer, id: string): string {
  return layer.key?.integer && (id.length < 16 || Number.isSafeInteger(Number(id))) ? id : asString(id);
}

/** Gives a function that writes one row as a Feature. */
export function featureWriter({ layer, fields }: Projection): (row: Row) => string {
  const labels = fields.map(({ name }, index) => `${index === 0 ? "" : ","}${JSON.stringify(name)}:`);
  const encoders = fields.map(encoderOf);
  return (row) => {
    let json = '{"type":"Feature"';
    const id = row[row.length - 1];
    if (layer.key && id !== null) json += `,"id":${idJson(layer, id)}`;
    if (row[DISTANCE_AT] !== null) json += `,"distance":${row[DISTANCE_AT]}`;
    const geometry = row[GEOMETRY_AT];
    const isWritable = geometry !== null && !/NaN|Infinity/.test(geometry);
    json += `,"geometry":${isWritable ? geometry : "null"},"properties":{`;
    for (let index = 0; index < labels.length; index++) {
      const text = row[FIELDS_AT + index];
      json += labels[index] + (text === null ? "null" : encoders[index](text));
    }
    return `${json}}}`;
  };
}

/** Adds members at the end of a JSON object's text. Those that are undefined are left out. */
export function withMembers(json: string, members: object): string {
  return `${json.slice(0, -1)},${JSON.stringify(members).slice(1)}`;
}

export async function* geoJsonChunks(
  projection: Projection,
  batches: AsyncIterable<Row[]> | Iterable<Row[]>,
  closingMembers: (numberReturned: number) => object,
): AsyncGenerator<string> {
  const write = featureWriter(projection);
  let numberReturned = 0;
  yield '{"type":"FeatureCollection","features":[';
  for await (const rows of batches) {
    if (rows.length > 0) yield (numberReturned > 0 ? ",\n" : "\n") + rows.map(write).join(",\n");
    numberReturned += rows.length;
  }
  yield `\n],${JSON.stringify(closingMembers(numberReturned)).slice(1)}\n`;
}
