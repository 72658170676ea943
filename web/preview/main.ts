// The preview page of a tile folder. It is built into one file, which works from disk with no network.
import "ol/ol.css";
import "./main.css";
import Attribution from "ol/control/Attribution.js";
import Zoom from "ol/control/Zoom.js";
import TileLayer from "ol/layer/Tile.js";
import OlMap from "ol/Map.js";
import Projection from "ol/proj/Projection.js";
import { toLonLat } from "ol/proj.js";
import TileImage from "ol/source/TileImage.js";
import TileGrid from "ol/tilegrid/TileGrid.js";
import View from "ol/View.js";
import type { PreviewSettings } from "../../core/api/preview-settings.js";
import { flipRow } from "../../core/geo/tile-address.js";

const EXTRA_ZOOMS = 3;

const target = document.getElementById("map") as HTMLElement;
const settings: PreviewSettings = JSON.parse(target.dataset.settings ?? "");
const { profile, bounds, minZoom, maxZoom } = settings;

function resolutionsTo(zoom: number): number[] {
  return Array.from({ length: zoom + 1 }, (_, level) => settings.rootResolution / 2 ** level);
}

function show(id: string, text: string): void {
  (document.getElementById(id) as HTMLElement).textContent = text;
}

// Nothing is reprojected, so the page needs no definition of the CRS.
const projection = new Projection({ code: "tiles", units: "m" });
const source = new TileImage({
  projection,
  attributions: settings.attributionHtml || undefined,
  tileGrid: new TileGrid({
    origin: settings.topLeft,
    // A tenth of a pixel smaller, so that an edge on a tile's border does not ask for the tile beyond it.
    extent: bounds.map((edge, side) => edge + (side < 2 ? 0.1 : -0.1) * resolutionsTo(maxZoom)[maxZoom]),
    minZoom,
    resolutions: resolutionsTo(maxZoom),
    tileSize: settings.tileSize,
  }),
  tileUrlFunction: ([z, x, y]) =>
    `${z}/${x}/${settings.countsFromSouth ? flipRow(z, y) : y}.${settings.extension}`,
});
const resolutions = resolutionsTo(maxZoom + EXTRA_ZOOMS);
const view = new View({
  projection,
  resolutions,
  minZoom: Math.max(0, minZoom - 1),
  enableRotation: false,
  multiWorld: true,
});
const controls = [new Zoom(), new Attribution({ collapsible: false })];
const map = new OlMap({ target, view, controls, layers: [new TileLayer({ source })] });
view.fit(bounds, { padding: [24, 24, 24, 24] });

map.on("moveend", () => show("zoom", `zoom ${view.getZoom()?.toFixed(1)} (tiles: ${minZoom} to ${maxZoom})`));
map.on("pointermove", ({ coordinate }) => {
  const position = profile === "mercator" ? toLonLat(coordinate) : coordinate;
  show("position", position.map((value) => value.toFixed(Math.abs(value) > 360 ? 1 : 6)).join(", "));
});
