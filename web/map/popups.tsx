import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { SiteDescription, SiteLayer } from "../../core/api/site.js";
import { withValues } from "../../core/filter/query-string.js";
import type { LonLat } from "../../core/geo/extent.js";
import { anchorOf } from "../../core/geo/positions.js";
import { type Item, type Items, layerUrl } from "../data/api.js";
import { filterOf } from "../filters/search.js";
import { t } from "../messages/index.js";
import type { MapRenderer } from "../renderers/renderer.js";
import { Card } from "../results/card.js";
import { linkIdOf } from "../results/feature.js";
import { page, pageUrl, select } from "../state/page.js";
import { useSelector, useStore } from "../state/store.js";
import { type RequestState, useJson } from "../state/use-request.js";
import { IconButton } from "../ui/icon.js";
import { Skeleton } from "../ui/notice.js";
import { Pager } from "../ui/pager.js";
import { useDocumentEvent } from "../ui/use-document-event.js";
import { clicked, clickedStack } from "./pointer.js";
import { moves } from "./use-renderer.js";

const GAP_PIXELS = 16;
const EDGE_PIXELS = 8;
const PAGE_SIZE = 20;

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
    function reposition(): void {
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
    reposition();
    return moves.subscribe(reposition);
  });
  useDocumentEvent("keydown", ({ key }) => {
    if (key === "Escape" && !document.querySelector("dialog")) onClose();
  });
  return (
    <section class="popup" ref={element} aria-label={t("popup.label")}>
      {children}
      <IconButton icon="close" label={t("popup.close")} onClick={onClose} />
    </section>
  );
}

/** An embedded map has no panel, so the details open in the full one. */
function openDetail(layer: SiteLayer, item: Item): void {
  const selection = { layer: layer.id, id: linkIdOf(item), open: true };
  clickedStack.set(undefined);
  if (page.value.embed) open(pageUrl({ ...page.value, selection, embed: false }), "_blank", "noopener");
  else select(selection);
}

/** The features in a box of a few pixels: those that share a position, or one that has no id. */
function FeaturesAtPoint({ layer, bbox }: { layer: SiteLayer; bbox: string }): VNode {
  const [number, setNumber] = useState(1);
  const offset = (number - 1) * PAGE_SIZE;
  const filter = useSelector(page, (state) => withValues(filterOf(layer, state), "bbox", [bbox]));
  const url = layerUrl(layer, "/items", filter, { limit: PAGE_SIZE, offset });
  const { body, error } = useJson<Items>(url, layer.version);
  if (error) return <p class="problem">{error.message}</p>;
  if (!body) return <Skeleton rows={1} />;

  return (
    <>
      {body.numberMatched !== 1 && <h2>{t("popup.count", { count: body.numberMatched })}</h2>}
      <ul class="feature-list" key={offset}>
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
      {body.numberMatched > PAGE_SIZE && (
        <Pager
          page={number}
          pageSize={PAGE_SIZE}
          total={body.numberMatched}
          labels={[t("popup.previous"), t("popup.next")]}
          onPage={setNumber}
        />
      )}
    </>
  );
}

interface PopupsProps {
  map: MapRenderer;
  site: SiteDescription;
  selected: RequestState<Item> & { layer?: SiteLayer };
}

export function Popups({ map, site, selected: { layer, body: item } }: PopupsProps): VNode | null {
  const [stack, click] = [useStore(clickedStack), useStore(clicked)];
  const isInPanel = useSelector(page, ({ selection, embed }) => selection?.open && !embed);
  const stackLayer = site.layers.find(({ id }) => id === stack?.layer);
  if (stack && stackLayer) {
    return (
      <Popup map={map} position={stack.position} onClose={() => clickedStack.set(undefined)}>
        <FeaturesAtPoint key={stack.bbox} layer={stackLayer} bbox={stack.bbox} />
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
        {t("popup.details")}
      </p>
    </Popup>
  );
}
