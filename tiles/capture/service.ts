// What WMS and tile services have in common: each can plan the requests that cover a wanted image.

import type { Crs } from "../../core/crs/index.js";
import type { Bounds } from "../../core/geo/extent.js";
import type { HttpClient } from "../../core/io/http.js";
import type { Viewport } from "../raster/viewport.js";
import type { Block, BlockGrid } from "../sources/captured/blocks.js";

export interface CapturePlan {
  /** What the server is asked in, which may differ from the CRS of the viewport. */
  crs: Crs;
  grid: BlockGrid;
  /** The format has no transparency. */
  opaque: boolean;
  /** Statuses that mean "nothing here". */
  blankStatuses: number[];
  urlOf(block: Block): URL;
}

export interface Service {
  /** For messages. It holds no credentials. */
  name: string;
  client: HttpClient;
  /** The CRS to use where the user names none. */
  crs: Crs;
  /** Whether the user's own input, and not the server, chose that CRS. */
  crsWasChosen: boolean;
  /** The finest pixel, in units of `crs`. A WMS has none of its own. */
  resolution?: number;
  extentIn(crs: Crs): Bounds | undefined;
  plan(viewport: Viewport): CapturePlan;
}
