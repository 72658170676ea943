// Writes one layer of a Mapbox Vector Tile, version 2.1. We do not use vt-pbf, because there a field named
// `constructor` overwrites the value of another, and a whole number such as 2.5e19 fails the tile.
import { PbfWriter } from "pbf";
import { TILE_UNITS } from "../../query/rows/space.js";

export const MAX_TILE_BYTES: number = 500 * 1024;

export type TileValue = string | number | boolean | undefined;

/** In the order of their type codes, from 1, in both MVT and TWKB. */
export const SHAPE_KINDS = ["point", "line", "polygon"] as const;
export type ShapeKind = (typeof SHAPE_KINDS)[number];

export interface TileFeature {
  id?: string;
  kind: ShapeKind;
  /** Each is x, y, x, y in whole tile units. A ring does not repeat its first point. */
  paths: readonly (readonly number[])[];
  names: readonly string[];
  /** One for each name. */
  values: readonly TileValue[];
}

const TILE_LAYER = 3;
const LAYER = { name: 1, feature: 2, key: 3, value: 4, extent: 5, version: 15 };
const FEATURE = { id: 1, tags: 2, type: 3, geometry: 4 };
const VALUE = { text: 1, double: 3, unsigned: 5, signed: 6, boolean: 7 };
const COMMAND = { moveTo: 1, lineTo: 2, closePath: 7 };
/** A JavaScript client could not hold a longer id exactly. */
const NUMERIC_ID = /^(0|[1-9]\d{0,14})$/;

function writeValue(value: TileValue, writer: PbfWriter): void {
  if (typeof value === "string") writer.writeStringField(VALUE.text, value);
  else if (typeof value !== "number") writer.writeBooleanField(VALUE.boolean, value === true);
  else if (!Number.isInteger(value) || Math.abs(value) > 2 ** 51)
    writer.writeDoubleField(VALUE.double, value);
  else if (value < 0) writer.writeSVarintField(VALUE.signed, value);
  else writer.writeVarintField(VALUE.unsigned, value);
}

function writeGeometry({ kind, paths }: TileFeature, writer: PbfWriter): void {
  let x = 0;
  let y = 0;
  for (const path of paths) {
    const length = path.length / 2;
    writer.writeVarint(COMMAND.moveTo + 8 * (kind === "point" ? length : 1));
    for (let at = 0; at < path.length; at += 2) {
      if (at === 2 && kind !== "point") writer.writeVarint(COMMAND.lineTo + 8 * (length - 1));
      writer.writeSVarint(path[at] - x);
      writer.writeSVarint(path[at + 1] - y);
      x = path[at];
      y = path[at + 1];
    }
    if (kind === "polygon") writer.writeVarint(COMMAND.closePath + 8);
  }
}

function indexIn<Item>(table: Map<Item, number>, item: Item): number {
  let index = table.get(item);
  if (index === undefined) {
    index = table.size;
    table.set(item, index);
  }
  return index;
}

/** A tile with no features has no bytes. */
export function encodeTile(layerName: string, features: readonly TileFeature[]): Uint8Array {
  if (features.length === 0) return new Uint8Array();
  const names = new Map<string, number>();
  const values = new Map<TileValue, number>();

  function writeFeature(feature: TileFeature, writer: PbfWriter): void {
    const tags: number[] = [];
    if (feature.id !== undefined) {
      if (NUMERIC_ID.test(feature.id)) writer.writeVarintField(FEATURE.id, Number(feature.id));
      else tags.push(indexIn(names, "feature_id"), indexIn(values, feature.id));
    }
    feature.values.forEach((value, index) => {
      if (value !== undefined) tags.push(indexIn(names, feature.names[index]), indexIn(values, value));
    });
    writer.writePackedVarint(FEATURE.tags, tags);
    writer.writeVarintField(FEATURE.type, SHAPE_KINDS.indexOf(feature.kind) + 1);
    writer.writeMessage(FEATURE.geometry, writeGeometry, feature);
  }

  function writeLayer(name: string, writer: PbfWriter): void {
    writer.writeVarintField(LAYER.version, 2);
    writer.writeStringField(LAYER.name, name);
    writer.writeVarintField(LAYER.extent, TILE_UNITS);
    for (const feature of features) writer.writeMessage(LAYER.feature, writeFeature, feature);
    for (const key of names.keys()) writer.writeStringField(LAYER.key, key);
    for (const value of values.keys()) writer.writeMessage(LAYER.value, writeValue, value);
  }

  const writer = new PbfWriter(new Uint8Array(256 + 100 * features.length));
  writer.writeMessage(TILE_LAYER, writeLayer, layerName);
  return writer.finish();
}
