import type { Logger } from "pino";
import type { Catalogue } from "../../catalogue/layers/layer.js";
import type { Database } from "../../database/database.js";

/** What the row sources need of the server that they run in. */
export interface QueryHost {
  readonly log: Logger;
  readonly catalogue: Catalogue;
  /** Waits while the database first opens, and rejects with DatabaseUnavailableError if it cannot. */
  database(): Promise<Database>;
  /** The action runs after requests have drained, before the database closes. */
  onClose(action: () => void | Promise<void>): void;
}
