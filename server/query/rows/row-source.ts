// What facets and point tiles ask of a layer's rows. PostGIS and the snapshot give equal answers to each question.

import type { Field } from "../../catalogue/layers/layer.js";
import type { Term } from "../terms/term.js";
import type { SinglePoint, TileCells } from "./cells.js";
import type { TileAddress } from "./space.js";
import type { Statistics } from "./statistics.js";

export interface TileQuery {
  terms: readonly Term[];
  /** The fields that single features carry. */
  fields: readonly Field[];
  /** The field whose classes are tallied in each cell. */
  tallied?: Statistics;
}

/** One version of one layer. */
export interface RowSource {
  readonly name: "snapshot" | "sql";
  /** Absent for a field with too many values to count. */
  statistics(field: Field, signal: AbortSignal): Promise<Statistics | undefined>;
  count(terms: readonly Term[], signal: AbortSignal): Promise<number>;
  /** The matching rows in each of a field's classes. Rows with no value are counted at the end. */
  countClasses(statistics: Statistics, terms: readonly Term[], signal: AbortSignal): Promise<Uint32Array>;
  cells(tile: TileAddress, query: TileQuery, signal: AbortSignal): Promise<TileCells>;
  /** The points behind cells that hold one each. */
  singles(
    members: readonly { cells: TileCells; member: number }[],
    fields: readonly Field[],
    signal: AbortSignal,
  ): Promise<SinglePoint[]>;
}

/** Equal for equal filters. */
export function filterKey(terms: readonly Term[]): string {
  return terms.map((term) => term.key).join("\n");
}

export function tileKey({ z, x, y }: TileAddress, { terms, fields, tallied }: TileQuery): string {
  const names = JSON.stringify([fields.map((field) => field.name), tallied?.field.name]);
  return `${z}/${x}/${y} ${names} ${filterKey(terms)}`;
}
