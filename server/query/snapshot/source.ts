// Answers from a snapshot. Each term of a filter becomes a cached bitmap, so moving one slider scans one column.

import type { Field } from "../../catalogue/layers/layer.js";
import type { Session } from "../../database/database.js";
import { cellsBytes, type SinglePoint, type TileCells } from "../rows/cells.js";
import { filterKey, type RowSource, type TileQuery, tileKey } from "../rows/row-source.js";
import type { SharedCache } from "../rows/shared-cache.js";
import { createPause, takeTurn } from "../rows/slices.js";
import type { TileAddress } from "../rows/space.js";
import {
  categoryStatistics,
  classCount,
  MAX_CATEGORY_VALUES,
  rangeStatistics,
  type Statistics,
  statisticsBytes,
} from "../rows/statistics.js";
import type { Term } from "../terms/term.js";
import { addRun, type Bitmap, countRows, emptyBitmap, intersect } from "./bitmap.js";
import { sumCells } from "./cells.js";
import { type Classes, countCodes, prepareClasses } from "./counts.js";
import { readSingles } from "./singles.js";
import { heldFields, type Snapshot } from "./snapshot.js";
import { termRows } from "./term-rows.js";
import { DICTIONARY_CAPACITY } from "./texts.js";

export class SnapshotSource implements RowSource {
  readonly name = "snapshot";

  constructor(
    readonly snapshot: Snapshot,
    private readonly database: Session,
    private readonly cache: SharedCache,
    /** Answers for the fields that the snapshot does not hold. */
    private readonly fallback: RowSource,
  ) {}

  /** The rows that meet all of the terms. */
  rows(terms: readonly Term[], asker: AbortSignal): Promise<Bitmap> {
    const { snapshot, database } = this;
    const run = async (signal: AbortSignal): Promise<Bitmap> => {
      if (terms.length === 1)
        return termRows({ database, layer: snapshot.layer, signal }, snapshot, terms[0]);
      if (terms.length > 1)
        return intersect(await Promise.all(terms.map((term) => this.rows([term], signal))));
      const all = emptyBitmap(snapshot.ids.length);
      addRun(all, 0, snapshot.ids.length);
      return all;
    };
    const key = `${snapshot.serial} rows ${filterKey(terms)}`;
    return this.cache.get(asker, { key, run, bytes: (rows) => rows.byteLength });
  }

  async statistics(field: Field, asker: AbortSignal): Promise<Statistics | undefined> {
    const { snapshot } = this;
    if (!this.holds(field)) {
      // A field whose dictionary overflowed has too many values, unless edits may since have removed enough.
      const overflowed = heldFields(snapshot.layer).some(({ name }) => name === field.name);
      if (overflowed && DICTIONARY_CAPACITY - snapshot.patchedRows > MAX_CATEGORY_VALUES) return undefined;
      return this.fallback.statistics(field, asker);
    }
    return this.cache.get(asker, {
      key: `${snapshot.serial} statistics ${field.name}`,
      run: (signal) => this.takeStatistics(field, signal),
      bytes: statisticsBytes,
    });
  }

  async count(terms: readonly Term[], signal: AbortSignal): Promise<number> {
    return terms.length === 0 ? this.snapshot.ids.length : countRows(await this.rows(terms, signal));
  }

  async countClasses(
    statistics: Statistics,
    terms: readonly Term[],
    asker: AbortSignal,
  ): Promise<Uint32Array> {
    const classes = await this.classes(statistics, asker);
    if (!classes) return this.fallback.countClasses(statistics, terms, asker);
    const { codes, classOfCode } = classes;
    const run = async (signal: AbortSignal): Promise<Uint32Array> => {
      const rows = await this.rows(terms, signal);
      await takeTurn(signal);
      const byCode = await countCodes(codes, classOfCode.length, rows, createPause(signal));
      const counts = new Uint32Array(classCount(statistics) + 1);
      for (let code = 0; code < byCode.length; code++) counts[classOfCode[code]] += byCode[code];
      return counts;
    };
    const key = `${this.snapshot.serial} counts ${JSON.stringify(statistics.field.name)} ${filterKey(terms)}`;
    return this.cache.get(asker, { key, run, bytes: (counts) => counts.byteLength });
  }

  cells(tile: TileAddress, query: TileQuery, asker: AbortSignal): Promise<TileCells> {
    const { terms, tallied } = query;
    if (tallied && !this.holds(tallied.field)) return this.fallback.cells(tile, query, asker);
    const run = async (signal: AbortSignal): Promise<TileCells> => {
      const classes = tallied && (await this.classes(tallied, signal));
      const rows = await this.rows(terms, signal);
      await takeTurn(signal);
      return sumCells(this.snapshot, rows, tile, classes);
    };
    const key = `${this.snapshot.serial} cells ${tileKey(tile, { terms, tallied, fields: [] })}`;
    return this.cache.get(asker, { key, run, bytes: cellsBytes });
  }

  singles(
    members: readonly { cells: TileCells; member: number }[],
    fields: readonly Field[],
    signal: AbortSignal,
  ): Promise<SinglePoint[]> {
    if (members[0]?.cells.singles) return this.fallback.singles(members, fields, signal);
    const { snapshot, database } = this;
    const rows = members.map(({ member }) => member);
    return readSingles({ database, layer: snapshot.layer, signal }, snapshot, rows, fields);
  }

  private holds({ name }: Field): boolean {
    const { numbers, codes, lookups } = this.snapshot;
    return numbers.has(name) || (codes.has(name) && lookups.dictionaries.has(name));
  }

  private async classes(statistics: Statistics, asker: AbortSignal): Promise<Classes | undefined> {
    const { snapshot } = this;
    const { name } = statistics.field;
    if (!this.holds(statistics.field)) return undefined;
    // The codes stay out of the cache, where they would outlive their snapshot.
    const classOfCode = await this.cache.get(asker, {
      key: `${snapshot.serial} classes ${name}`,
      run: (signal) => prepareClasses(snapshot, statistics, createPause(signal)),
      bytes: (classes) => classes.byteLength,
    });
    return { codes: (snapshot.codes.get(name) ?? snapshot.bins.get(name)) as Uint16Array, classOfCode };
  }

  private async takeStatistics(field: Field, signal: AbortSignal): Promise<Statistics | undefined> {
    const { layer, orders, codes, lookups } = this.snapshot;
    const pause = createPause(signal);
    const order = orders.get(field.name);
    if (order) return rangeStatistics(field, await order.summarise(pause));
    const values = lookups.dictionaries.get(field.name)?.values ?? [];
    const all = await this.rows([], signal);
    const byCode = await countCodes(codes.get(field.name) as Uint16Array, values.length, all, pause);
    const counts = values.flatMap((value, code): [string, number][] =>
      value !== null && byCode[code] > 0 ? [[value, byCode[code]]] : [],
    );
    return categoryStatistics(layer, field, counts);
  }
}
