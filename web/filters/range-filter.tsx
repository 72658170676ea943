// A range of numbers or dates: a slider over a histogram, and the two ends to type.
import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useState } from "preact/hooks";
import type { DateFacet, NumberFacet } from "../../core/api/facets.js";
import { formatCount, formatValue } from "../ui/format.js";
import { TypedInput } from "../ui/typed-input.js";
import { parameterFor, type RangeTexts, readRange, valuesOf, withRange } from "./filter.js";
import { changeFilter } from "./search.js";
import type { FieldProps } from "./sidebar.js";
import { type Handle, Slider } from "./slider.js";
import { measureOf, nearestStop, stopsOf } from "./stops.js";

type Props = FieldProps<NumberFacet | DateFacet>;

function Histogram({ field, facet, range }: Omit<Props, "search"> & { range: RangeTexts }): VNode {
  const most = Math.max(1, ...facet.bins.map(({ count }) => count));
  const low = range[0] ? measureOf(facet, range[0]) : -Infinity;
  const high = range[1] ? measureOf(facet, range[1]) : Infinity;
  return (
    <div class="histogram" aria-hidden="true">
      {facet.bins.map(({ from, to, count }, index) => {
        const isUnit = facet.kind === "number" && facet.integer && Number(to) - Number(from) <= 1;
        const start = measureOf(facet, from);
        const isChosen = measureOf(facet, to) > low && (start < high || (isUnit && start === high));
        return (
          <div
            key={index}
            class={isChosen ? "chosen" : ""}
            style={{ height: count > 0 ? `max(2px, ${(100 * count) / most}%)` : "0" }}
            title={`${formatValue(field, from, true)} – ${formatValue(field, to, true)}: ${formatCount(count)}`}
          />
        );
      })}
    </div>
  );
}

export function RangeFilter({ search: { layer, filter }, field, facet }: Props): VNode {
  const name = parameterFor(field);
  const [given] = valuesOf(filter, name);
  const range = readRange(given);
  const stops = useMemo(() => stopsOf(facet), [facet]);
  /** What was typed, while its ends are the wrong way round. */
  const [crossed, setCrossed] = useState<RangeTexts>();
  useLayoutEffect(() => setCrossed(undefined), [given]);

  const isDate = facet.kind === "date";
  const openStops = [0, stops.length - 1];
  const [low, high] = range.map((end, handle) =>
    end ? nearestStop(stops, "measure", measureOf(facet, end)) : openStops[handle],
  );
  const ends = [facet.min, facet.max];
  const labels: RangeTexts = isDate
    ? [`${field.label} from`, `${field.label} until`]
    : [`${field.label} minimum`, `${field.label} maximum`];

  function setEnd(handle: Handle, text: string, other = range): void {
    const [from, to] = other.with(handle, text);
    const isCrossed = from && to && measureOf(facet, from) > measureOf(facet, to);
    setCrossed(isCrossed ? [from, to] : undefined);
    if (!isCrossed) changeFilter(layer, (current) => withRange(current, field, [from, to]), name);
  }
  const typed = crossed ?? range;

  return (
    <>
      {stops.length > 1 && (
        <div class="range">
          <Histogram field={field} facet={facet} range={range} />
          <Slider
            stops={stops}
            at={[low, high]}
            labels={labels}
            texts={range.map((end, handle) => formatValue(field, end || ends[handle])) as RangeTexts}
            onMove={(handle, stop) => setEnd(handle, stop === openStops[handle] ? "" : stops[stop].text)}
          />
        </div>
      )}
      <div class="bounds">
        {([0, 1] as const).map((handle) => (
          <TypedInput
            key={handle}
            type={facet.kind}
            label={labels[handle]}
            placeholder={formatValue(field, ends[handle])}
            value={isDate ? typed[handle].slice(0, 10) : typed[handle]}
            isInvalid={crossed !== undefined}
            onValue={(text) => setEnd(handle, text, typed)}
          />
        ))}
      </div>
      {crossed && (
        <p class="problem" role="alert">
          {isDate ? "The first date is after the second." : "The minimum is above the maximum."}
        </p>
      )}
    </>
  );
}
