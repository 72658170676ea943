// The layers of the WMS: every tile set, and every vector layer under a name that no tile set has.
import { setTimeout as sleep } from "node:timers/promises";
import type { LonLatBounds } from "../../../core/geo/extent.js";
import { quote } from "../../../core/text/quoting.js";
import type { Layer } from "../../catalogue/layers/layer.js";
import type { ServerContext } from "../../http/context.js";
import { busyProblem } from "../../http/failures.js";
import { OgcException } from "../../http/ogc.js";
import type { PublishedTileSet, TileSetRegistry } from "../tiles/registry.js";

/** Reaches a vector layer whose own name a tile set has taken. */
const FEATURES_PREFIX = "features:";
/** Stands for a comma, which would split a name in LAYERS. */
const COMMA = "~";
const CATALOGUE_TIMEOUT_MS = 5000;

interface LayerMetadata {
  name: string;
  title: string;
  attribution?: string;
  extent?: LonLatBounds;
  /** Changes whenever the layer's pictures may. */
  version: string;
}

export type WmsLayer = LayerMetadata &
  ({ kind: "tiles"; published: PublishedTileSet } | { kind: "features"; layer: Layer });

function ofTiles(published: PublishedTileSet): WmsLayer {
  const name = published.name.replaceAll(",", COMMA);
  const { title, attribution, lonLatBounds: extent, version } = published;
  return { kind: "tiles", name, title, attribution, extent, version, published };
}

function ofFeatures(layer: Layer, name: string): WmsLayer {
  const { title, attribution, extent, version } = layer;
  return { kind: "features", name, title, attribution, extent, version, layer };
}

export class WmsLayers {
  private lastKnown: Layer[] = [];

  constructor(
    private readonly context: ServerContext,
    private readonly tileSets: TileSetRegistry,
  ) {}

  /** While the database is unavailable, the vector layers are those that it last had. */
  async list(): Promise<WmsLayer[]> {
    const tiles = (await this.tileSets.list()).filter((set) => set.lonLatBounds).map(ofTiles);
    if (this.context.databaseIsOpen()) {
      const listing = this.context.catalogue.list().catch(() => undefined);
      const layers = await Promise.race([listing, sleep(CATALOGUE_TIMEOUT_MS, undefined, { ref: false })]);
      this.lastKnown = layers ?? this.lastKnown;
    }
    const taken = new Set(tiles.map(({ name }) => name));
    const features = this.lastKnown.map((layer) =>
      ofFeatures(layer, taken.has(layer.id) ? FEATURES_PREFIX + layer.id : layer.id),
    );
    return [...tiles, ...features];
  }

  /** A tile set is found without asking the database. */
  async require(name: string, parameter: string): Promise<WmsLayer> {
    const published =
      (await this.tileSets.find(name)) ?? (await this.tileSets.find(name.replaceAll(COMMA, ",")));
    if (published?.lonLatBounds) return ofTiles(published);
    if (!this.context.databaseIsOpen()) throw busyProblem("The database is opening. Try again in a moment.");
    const id = name.startsWith(FEATURES_PREFIX) ? name.slice(FEATURES_PREFIX.length) : name;
    const layer = id.includes("\0") ? undefined : await this.context.catalogue.find(id);
    if (layer) return ofFeatures(layer, name);
    const message = `There is no layer ${quote(name)}. GetCapabilities lists them.`;
    throw new OgcException("LayerNotDefined", parameter, message);
  }

  requireAll(names: readonly string[], parameter: string): Promise<WmsLayer[]> {
    return Promise.all(names.map((name) => this.require(name, parameter)));
  }
}
