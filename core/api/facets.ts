// What the facets and vector tile routes take and give. It holds types alone, so that the page can import it.

/** Parameters of /api/collections/{id}/facets, beside the filter. */
export interface FacetParameters {
  /**
   * The fields to count, joined by commas; empty for the totals alone. The default leaves out JSON, arrays,
   * and text that does not group rows: names, codes, URLs and prose.
   */
  properties?: string;
  /** The most values that a category lists. Default 50, at most 1,000. */
  limit?: number;
  /** Lists only the category values that hold this text, ignoring case and accents. */
  "facet-search"?: string;
}

export interface Facets {
  total: number;
  matched: number;
  /** Each is counted under every filter but its own field's. */
  fields: Record<string, Facet>;
}

export type Facet = CategoryFacet | BooleanFacet | NumberFacet | DateFacet;

export interface CategoryValue {
  value: string;
  count: number;
  /** Its place in the whole layer, from 0 for the commonest. No filter changes it, so it can pick a colour. */
  rank: number;
}

export interface CategoryFacet {
  kind: "category";
  /** By falling count, then by rank, with counts of 0 too. Values that the filter selects are always listed. */
  values: CategoryValue[];
  /** How many values the whole layer has. */
  distinct: number;
  /** Rows whose value is not listed. */
  other: number;
  missing: number;
}

export interface BooleanFacet {
  kind: "boolean";
  /** True, then false. */
  values: { value: boolean; count: number }[];
  missing: number;
}

/** Holds `from` and not `to`, except that the last bin holds both. Each bin starts where the last one ended. */
export interface Bin<Edge> {
  from: Edge;
  to: Edge;
  count: number;
}

/** `min`, `max` and the edges are the whole layer's. A field with no values has null for both and no bins. */
export interface NumberFacet {
  kind: "number";
  integer: boolean;
  min: number | null;
  max: number | null;
  /** Bins widen on a log scale, and the outer ones may be wider on either: draw them all equally wide. */
  scale: "linear" | "log";
  bins: Bin<number>[];
  missing: number;
}

/** Values are `2024-01-31`, or `2024-01-31T12:00:00Z` where `time` is true. */
export interface DateFacet {
  kind: "date";
  time: boolean;
  min: string | null;
  max: string | null;
  bins: Bin<string>[];
  missing: number;
}

/**
 * Parameters of /api/collections/{id}/tiles/{z}/{x}/{y}.mvt and of tiles.json, beside the filter.
 *
 * Tiles are drawn 512 pixels wide, for zooms 0 to 20, and hold one source layer named by the layer's id. An
 * empty tile is a 204. A point within 20 pixels of a tile is repeated in it, outside the extent of 0 to 4095,
 * so that a client which clips at tile edges draws whole circles.
 */
export interface TileParameters {
  /** The fields that features carry, joined by commas. Default: the title field and the `colorBy` setting. */
  properties?: string;
  /**
   * A field that clusters carry too, under its own name: the commonest value of a category or boolean, or
   * the `from` of the facet bin that holds the median of a number or date.
   */
  "cluster-property"?: string;
}

/** A single point, line or polygon. A circle of up to 6 pixels' radius overlaps no other point or cluster. */
export interface TileFeatureProperties {
  /** The id where it is not a whole number from 0 up, which is all that a vector tile's own ids can be. */
  feature_id?: string;
  /** Null values are left out, dates are ISO text, and text is cut at 200 characters. */
  [field: string]: string | number | boolean | undefined;
}

/** A cluster has no id. Only layers of single points are clustered. */
export interface ClusterProperties {
  point_count: number;
  /** Such as `87`, `1.2k` or `3M`. */
  point_count_abbreviated: string;
  /** In pixels, at most 20 and growing with the count. A circle of this size overlaps no other. */
  radius: number;
  /** The tile zoom that opens it. Absent where none does, as when its members share one spot. */
  expansion_zoom?: number;
  /** Given instead of `expansion_zoom`: `items?bbox=` with this and the same filter lists the members. */
  bbox?: string;
  [field: string]: string | number | boolean | undefined;
}
