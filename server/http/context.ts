import type { IncomingMessage } from "node:http";
import type { Settings } from "../../core/settings/schema.js";
import type { QueryHost } from "../query/rows/host.js";

/** What every part of one running server shares. */
export interface ServerContext extends QueryHost {
  readonly dataDir: string;
  /** Absent when writing is off. */
  readonly adminToken?: string;
  /** False until the database has first opened. Imagery checks this so that it never waits. */
  databaseIsOpen(): boolean;
  /** The same object until the file changes. */
  settings(): Settings;
  /** The absolute URL of the site's root as this caller reaches it, with no trailing slash. */
  baseUrl(request: IncomingMessage): string;
  /** The action runs when shutdown begins, before requests drain. Use it to end streams that never finish. */
  onDrain(action: () => void): void;
}
