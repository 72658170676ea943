import type { Layer } from "../../catalogue/layers/layer.js";
import type { Session } from "../../database/database.js";
import type { Sql } from "../../database/sql.js";

/** What a cancellable query on one layer needs. */
export interface QueryContext {
  database: Session;
  layer: Layer;
  signal: AbortSignal;
}

/** Each row is an array of its columns. */
export function selectRows<Row>({ database, signal }: QueryContext, statement: Sql): Promise<Row[]> {
  return database.query<Row>(statement, { signal, arrays: true });
}
