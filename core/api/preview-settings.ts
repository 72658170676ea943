/** The settings that a tile folder embeds in its preview page. Coordinates are in the grid's CRS. */
export interface PreviewSettings {
  profile: "mercator" | "geodetic" | "raster";
  topLeft: number[];
  tileSize: number;
  /** Of zoom 0. */
  rootResolution: number;
  minZoom: number;
  maxZoom: number;
  bounds: number[];
  countsFromSouth: boolean;
  extension: string;
  attributionHtml: string;
}
