/** The properties of a cluster in a vector tile. It has no id. Only layers of single points are clustered. */
export interface ClusterProperties {
  point_count: number;
  /** Such as `87`, `1.2k` or `3M`. */
  point_count_abbreviated: string;
  /** In pixels, at most 20 and growing with the count. A circle of this size overlaps no other. */
  radius: number;
  /** The tile zoom at which it splits. Absent if it never does, as when its members coincide. */
  expansion_zoom?: number;
  /** Given instead of `expansion_zoom`: `items?bbox=` with this and the same filter lists the members. */
  bbox?: string;
  [field: string]: string | number | boolean | undefined;
}
