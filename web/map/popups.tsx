import type { ComponentChildren, VNode } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { SiteDescription, SiteLayer } from "../../core/api/site.js";
import type { LonLat } from "../../core/geo/extent.js";
import { anchorOf } from "../../core/geo/geometry.js";
import { type Item, type Items, layerUrl } from "../data/api.js";
import { withValues } from "../filters/filter.js";
import { filterOf } from "../filters/search.js";
import type { MapRenderer } from "../renderers/renderer.js";
import { Card } from "../results/card.js";
import { linkIdOf } from "../results/feature.js";
import { addressOf, page, select } from "../state/page.js";
import { usePart, useStore } from "../state/store.js";
import { type Answer, useAnswer } from "../state/use-answer.js";
import { formatCount } from "../ui/format.js";
import { IconButton } from "../ui/icon.js";
import { Skeleton } from "../ui/notice.js";
import { clicked, pile } from "./pointer.js";
import { moves } from "./use-renderer.js";

const GAP_PIXELS = 16;
const EDGE_PIXELS = 8;
const PILE_PAGE_SIZE = 20;

interface PopupProps {
  map: MapRenderer;
  position: LonLat;
  onClose(): void;
  children: ComponentChildren;
}

/** Sits above its position, or below where there is no room, and stays inside the map. */
function Popup({ map, position, onClose, children }: PopupProps): VNode {
  const element = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    const popup = element.current as HTMLElement;
    function place(): void {
      const { clientWidth = 0, clientHeight = 0 } = popup.parentElement ?? {};
      const [x, y] = map.toPixel(position);
      const { offsetWidth: width, offsetHeight: height } = popup;
      const left = Math.max(EDGE_PIXELS, Math.min(x - width / 2, clientWidth - width - EDGE_PIXELS));
      const above = y - GAP_PIXELS - height;
      const top =
        above >= EDGE_PIXELS ? above : Math.min(y + GAP_PIXELS, clientHeight - height - EDGE_PIXELS);
      popup.style.translate = `${Math.round(left)}px ${Math.round(top)}px`;
      popup.style.visibility = x >= 0 && y >= 0 && x <= clientWidth && y <= clientHeight ? "" : "hidden";
    }
    place();
    return moves.subscribe(place);
  });
  useEffect(() => {
    const onKey = ({ key }: KeyboardEvent): unknown =>
      key === "Escape" && !document.querySelector("dialog") && onClose();
    document.addEventListener("keydown", onKey);
    return () => document.removeEventListener("keydown", onKey);
  }, [onClose]);
  return (
    <section class="popup" ref={element} aria-label="At this spot">
      {children}
      <IconButton icon="close" label="Close popup" onClick={onClose} />
    </section>
  );
}

/** An embedded map has no panel, so the details open in the full one. */
function openDetail(layer: SiteLayer, item: Item): void {
  const selection = { layer: layer.id, id: linkIdOf(item), open: true };
  pile.set(undefined);
  if (page.value.embed) open(addressOf({ ...page.value, selection, embed: false }), "_blank", "noopener");
  else select(selection);
}

function Pile({ layer, bbox }: { layer: SiteLayer; bbox: string }): VNode {
  const [offset, setOffset] = useState(0);
  const filter = usePart(page, (state) => withValues(filterOf(layer, state), "bbox", [bbox]));
  const url = layerUrl(layer, "/items", filter, { limit: PILE_PAGE_SIZE, offset });
  const { body, error } = useAnswer<Items>(url, layer.version);
  if (error) return <p class="problem">{error.message}</p>;
  if (!body) return <Skeleton rows={1} />;
  const isLast = offset + PILE_PAGE_SIZE >= body.numberMatched;
  return (
    <>
      {body.numberMatched !== 1 && <h2>{formatCount(body.numberMatched)} at this spot</h2>}
      <ul class="pile" key={offset}>
        {body.features.map((item, index) => (
          <li key={item.id ?? index}>
            <Card
              layer={layer}
              item={item}
              onOpen={layer.hasIds ? () => openDetail(layer, item) : undefined}
            />
          </li>
        ))}
      </ul>
      {body.numberMatched > PILE_PAGE_SIZE && (
        <div class="pager">
          <IconButton
            icon="left"
            label="Earlier ones"
            inactive={offset === 0}
            onClick={() => setOffset(offset - PILE_PAGE_SIZE)}
          />
          {formatCount(offset + 1)}–{formatCount(offset + body.features.length)}
          <IconButton
            icon="right"
            label="Further ones"
            inactive={isLast}
            onClick={() => setOffset(offset + PILE_PAGE_SIZE)}
          />
        </div>
      )}
    </>
  );
}

interface PopupsProps {
  map: MapRenderer;
  site: SiteDescription;
  selected: Answer<Item> & { layer?: SiteLayer };
}

export function Popups({ map, site, selected: { layer, body: item } }: PopupsProps): VNode | null {
  const [spot, click] = [useStore(pile), useStore(clicked)];
  const isInPanel = usePart(page, ({ selection, embed }) => selection?.open && !embed);
  const pileLayer = site.layers.find(({ id }) => id === spot?.layer);
  if (spot && pileLayer) {
    return (
      <Popup map={map} position={spot.position} onClose={() => pile.set(undefined)}>
        <Pile key={spot.bbox} layer={pileLayer} bbox={spot.bbox} />
      </Popup>
    );
  }
  if (!layer || !item?.geometry || isInPanel) return null;
  const wasClicked = click?.id === String(item.id) && item.geometry.type !== "Point";
  const position = wasClicked ? click.position : anchorOf(item.geometry);
  if (!position) return null;
  return (
    <Popup map={map} position={position} onClose={() => select(undefined)}>
      <Card layer={layer} item={item} onOpen={() => openDetail(layer, item)} />
      <p class="popup-more" aria-hidden="true">
        View details
      </p>
    </Popup>
  );
}
