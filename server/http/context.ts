import type { IncomingMessage } from "node:http";
import type { Logger } from "pino";
import type { Settings } from "../../core/settings/schema.js";
import type { Catalogue } from "../catalogue/layers/layer.js";
import type { Database } from "../database/database.js";

/** What every part of one running server shares. */
export interface ServerContext {
  readonly dataDir: string;
  /** Absent when writing is off. */
  readonly adminToken?: string;
  readonly log: Logger;
  readonly catalogue: Catalogue;
  /** Waits while the database first opens, and rejects with DatabaseUnavailableError where it cannot. */
  database(): Promise<Database>;
  /** False until the database has first opened. Imagery checks this so that it never waits. */
  databaseIsOpen(): boolean;
  /** The same object until the file changes. */
  settings(): Settings;
  /** The absolute URL of the site's root as this caller reaches it, with no trailing slash. */
  baseUrl(request: IncomingMessage): string;
  /** Runs when shutdown begins, before requests drain: the place to end streams that never finish. */
  onDrain(action: () => void): void;
  /** Runs after requests have drained, before the database closes. */
  onClose(action: () => void | Promise<void>): void;
}
