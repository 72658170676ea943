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
