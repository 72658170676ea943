// Filters by place: the map's view, a distance from a spot, or a drawn area.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { LonLat } from "../../core/geo/extent.js";
import { boundsOfGeometry, circleAround, distanceMetres } from "../../core/geo/geometry.js";
import { drawArea, pickSpot, renderer, zoomTo } from "../state/map-link.js";
import { amend } from "../state/page.js";
import { formatDistance } from "../ui/format.js";
import { Icon } from "../ui/icon.js";
import { nearOf, withArea, withNear } from "./place.js";
import { changeFilter, type Search, setInView } from "./search.js";

const RADII_METRES = [100, 250, 500, 1e3, 2e3, 3e3, 5e3, 10e3, 15e3, 25e3, 50e3, 100e3, 250e3, 500e3, 1e6];
const NEAR_ME_METRES = 5000;
const INSTEAD = "or use “Near a spot” and point at the map.";

function explain({ code, PERMISSION_DENIED }: GeolocationPositionError): string {
  if (!isSecureContext)
    return `Browsers give a location only to https sites. Open this map over https, ${INSTEAD}`;
  if (code === PERMISSION_DENIED)
    return `Location is blocked for this site. Allow it in the browser's site settings, ${INSTEAD}`;
  return `Your location could not be found. Try again, ${INSTEAD}`;
}

function nearestRadius(metres: number): number {
  const index = RADII_METRES.findIndex((radius) => radius >= metres);
  return index < 0 ? RADII_METRES.length - 1 : index;
}

/** A circle that sits well inside the map as it is now. */
function radiusForView(position: LonLat): number {
  const map = renderer.value;
  if (!map) return NEAR_ME_METRES;
  const [x, y] = map.toPixel(position);
  return RADII_METRES[nearestRadius(distanceMetres(position, map.toLonLat([x + 80, y])))];
}

export function PlaceFilter({ search: { layer, filter, inView } }: { search: Search }): VNode {
  const [note, setNote] = useState<{ text: string; isProblem?: boolean }>();
  const near = nearOf(filter);

  function setNear(position: LonLat, radiusMetres: number): void {
    setNote(undefined);
    changeFilter(layer, (current) => withNear(current, { position, radiusMetres }));
    amend({ sortby: undefined });
  }
  function onLocation({ coords }: GeolocationPosition): void {
    const position: LonLat = [coords.longitude, coords.latitude];
    const radius = near?.radiusMetres ?? NEAR_ME_METRES;
    setNear(position, radius);
    const bounds = boundsOfGeometry({ type: "LineString", coordinates: circleAround(position, radius) });
    if (bounds) zoomTo(bounds, 17);
  }
  function nearMe(): void {
    setNote({ text: "Finding your location…" });
    const onError = (error: GeolocationPositionError): void =>
      setNote({ text: explain(error), isProblem: true });
    navigator.geolocation.getCurrentPosition(onLocation, onError, { timeout: 15_000, maximumAge: 60_000 });
  }
  async function nearSpot(): Promise<void> {
    const position = await pickSpot("Click the spot to search around.");
    if (position) setNear(position, near?.radiusMetres ?? radiusForView(position));
  }
  async function draw(): Promise<void> {
    const corners = await drawArea();
    if (corners.length >= 3) changeFilter(layer, (current) => withArea(current, layer, corners));
  }
  function setRadius(index: number): void {
    changeFilter(
      layer,
      (current) => withNear(current, near && { ...near, radiusMetres: RADII_METRES[index] }),
      "radius",
    );
  }
  const radiusText = near?.radiusMetres === undefined ? "Any" : formatDistance(near.radiusMetres);

  return (
    <fieldset class="field place">
      <legend class="unseen">Place</legend>
      <div class="place-tools">
        <button type="button" onClick={nearMe}>
          <Icon name="locate" /> Near me
        </button>
        <button type="button" onClick={nearSpot}>
          <Icon name="pin" /> Near a spot
        </button>
        <button type="button" onClick={draw}>
          <Icon name="area" /> Draw an area
        </button>
      </div>
      <div aria-live="polite">{note && <p class={note.isProblem ? "problem" : "hint"}>{note.text}</p>}</div>
      {near && (
        <label class="radius">
          Radius
          <input
            type="range"
            min={0}
            max={RADII_METRES.length - 1}
            value={nearestRadius(near.radiusMetres ?? Infinity)}
            aria-valuetext={radiusText}
            onInput={({ currentTarget }) => setRadius(currentTarget.valueAsNumber)}
          />
          <span aria-hidden="true">{radiusText}</span>
        </label>
      )}
      <label class="choice">
        <input
          type="checkbox"
          checked={inView}
          onChange={({ currentTarget }) => setInView(layer, currentTarget.checked)}
        />
        Only what is in view
      </label>
    </fieldset>
  );
}
