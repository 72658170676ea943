// The spatial filters: the map's view, a distance from a point, or a drawn area.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { nearOf, withNear } from "../../core/filter/spatial.js";
import { circleAround, distanceMetres } from "../../core/geo/earth.js";
import { type LonLat, pointsBounds } from "../../core/geo/extent.js";
import { t } from "../messages/index.js";
import { drawArea, pickPoint, renderer, zoomTo } from "../state/map-link.js";
import { amend } from "../state/page.js";
import { formatDistance } from "../ui/format.js";
import { Icon } from "../ui/icon.js";
import { withArea } from "./area.js";
import { changeFilter, type Search, setInView } from "./search.js";

const RADII_METRES = [100, 250, 500, 1e3, 2e3, 3e3, 5e3, 10e3, 15e3, 25e3, 50e3, 100e3, 250e3, 500e3, 1e6];
const NEAR_ME_METRES = 5000;

function geolocationMessage({ code, PERMISSION_DENIED }: GeolocationPositionError): string {
  if (!isSecureContext) return t("spatial.insecure");
  return t(code === PERMISSION_DENIED ? "spatial.denied" : "spatial.notLocated");
}

function nearestRadius(metres: number): number {
  const index = RADII_METRES.findIndex((radius) => radius >= metres);
  return index < 0 ? RADII_METRES.length - 1 : index;
}

/** A radius of about 80 pixels, so that the circle fits the current view. */
function radiusForView(position: LonLat): number {
  const map = renderer.value;
  if (!map) return NEAR_ME_METRES;
  const [x, y] = map.toPixel(position);
  return RADII_METRES[nearestRadius(distanceMetres(position, map.toLonLat([x + 80, y])))];
}

export function SpatialFilter({ search: { layer, filter, inView } }: { search: Search }): VNode {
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
    zoomTo(pointsBounds(circleAround(position, radius)), 17);
  }
  function nearMe(): void {
    setNote({ text: t("spatial.locating") });
    const onError = (error: GeolocationPositionError): void =>
      setNote({ text: geolocationMessage(error), isProblem: true });
    navigator.geolocation.getCurrentPosition(onLocation, onError, { timeout: 15_000, maximumAge: 60_000 });
  }
  async function nearPoint(): Promise<void> {
    const position = await pickPoint(t("spatial.nearPointPrompt"));
    if (position) setNear(position, near?.radiusMetres ?? radiusForView(position));
  }
  async function draw(): Promise<void> {
    const corners = await drawArea();
    if (corners.length >= 3) changeFilter(layer, (current) => withArea(current, layer, corners));
  }
  function setRadius(index: number): void {
    const resized = near && { ...near, radiusMetres: RADII_METRES[index] };
    changeFilter(layer, (current) => withNear(current, resized), "radius");
  }
  const radiusText =
    near?.radiusMetres === undefined ? t("spatial.anyRadius") : formatDistance(near.radiusMetres);

  return (
    <fieldset class="field spatial">
      <legend class="visually-hidden">{t("spatial.title")}</legend>
      <div class="spatial-tools">
        <button type="button" onClick={nearMe}>
          <Icon name="locate" /> {t("spatial.nearMe")}
        </button>
        <button type="button" onClick={nearPoint}>
          <Icon name="pin" /> {t("spatial.nearPoint")}
        </button>
        <button type="button" onClick={draw}>
          <Icon name="area" /> {t("spatial.draw")}
        </button>
      </div>
      <div aria-live="polite">{note && <p class={note.isProblem ? "problem" : "hint"}>{note.text}</p>}</div>
      {near && (
        <label class="radius">
          {t("spatial.radius")}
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
        {t("spatial.inView")}
      </label>
    </fieldset>
  );
}
