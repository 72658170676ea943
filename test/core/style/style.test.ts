import { createExpression } from "@maplibre/maplibre-gl-style-spec";
import { expect, test } from "vitest";
import { COLOR_RULE, layerColor, textColorOn } from "../../../core/style/color.js";
import { layerStyle, symbolOf } from "../../../core/style/layer-style.js";
import { legendEntries } from "../../../core/style/legend.js";
import { styledFields } from "../../../core/style/rules.js";
import { createScale, scaleExpression } from "../../../core/style/scale.js";
import { fitToSpacing, WMS_SYMBOL } from "../../../core/style/symbol.js";

const LAYER = { color: "#123456", kind: "point", titleField: "name" };
const { ramp: RAMP, fallback: GRAY } = COLOR_RULE;
const [BLUE, ORANGE, TEAL] = ["#2f6fe0", "#e8890c", "#0f8578"];

const fieldWith = (settings = {}) => ({ name: "field", settings });
const listed = (...values) => values.map((value) => ({ value }));
const histogram = (kind, edges, counts, missing = 0) => ({
  kind,
  missing,
  bins: counts.map((count, index) => ({ from: edges[index], to: edges[index + 1], count })),
});
const EDGES = [0, 10, 20, 30, 40, 50, 60, 70];
const FACETS = {
  category: { kind: "category", values: listed("flat", "constructor", "7"), distinct: 4, missing: 0 },
  boolean: { kind: "boolean", values: listed(true, false), missing: 1 },
  number: histogram("number", EDGES, [5, 0, 5, 5]),
  date: histogram("date", ["2023-01-01", "2024-01-01", "2025-01-01"], [3, 3]),
};
const scaleOf = (name, settings) => createScale(COLOR_RULE, fieldWith(settings), FACETS[name]);

test.each([
  ["category", "flat", BLUE],
  ["category", "constructor", ORANGE],
  ["category", 7, TEAL],
  ["category", "rare", GRAY],
  ["category", undefined, GRAY],
  ["boolean", true, BLUE],
  ["boolean", false, ORANGE],
  ["number", -5, RAMP[0]],
  ["number", 19.9, RAMP[0]],
  ["number", 20, RAMP[2]],
  ["number", "100", RAMP[4]],
  ["number", undefined, GRAY],
  ["date", "2023-12-31", RAMP[0]],
  ["date", "2024-01-01T00:00:00Z", RAMP[4]],
])("the %s %j is %s, for us and for MapLibre", (name, value, color) => {
  const scale = scaleOf(name);
  const properties = value === undefined ? {} : { field: value };
  expect(symbolOf(layerStyle(LAYER, [scale]), properties).color).toBe(color);
  const expression = createExpression(scaleExpression(scale), "paint.circle-color").value;
  expect(expression.evaluate({ zoom: 0 }, { properties })).toBe(color);
});

test("colours in the settings come before the palette's", () => {
  const { classes } = scaleOf("category", { colors: { 7: "#000000" } });
  expect(classes.map(({ output }) => output)).toEqual([BLUE, ORANGE, "#000000"]);
});

test.each([
  [[], []],
  [[9], []],
  [
    [1, 1, 1],
    [10, 20],
  ],
  [
    [2, 2, 4, 4, 4, 2, 2],
    [20, 30, 40, 50],
  ],
  [
    [100, 1, 1, 1, 1, 1, 1],
    [10, 30, 40, 60],
  ],
])("bins of %j rows break at %j", (counts, breaks) => {
  const { classes } = createScale(COLOR_RULE, fieldWith(), histogram("number", EDGES, counts));
  expect(classes.map(({ value }) => value)).toEqual([...breaks, undefined]);
});

test.each([
  ["category", [...listed("flat", "constructor", "7"), { kind: "other", symbol: { color: GRAY } }]],
  ["boolean", [{ value: true, symbol: { color: BLUE } }, { value: false }, { kind: "missing" }]],
  [
    "number",
    [
      { from: undefined, to: 20 },
      { from: 20, to: 30, symbol: { color: RAMP[2] } },
      { from: 30, to: undefined },
    ],
  ],
])("the legend of a %s", (name, entries) => {
  const scale = scaleOf(name);
  expect(legendEntries(layerStyle(LAYER, [scale]), scale)).toMatchObject(entries);
});

test("a rule sets its own property, whichever that is, and leaves the rest", () => {
  const rule = { property: "pointRadius", ramp: [2, 8], fallback: 1 };
  const style = layerStyle(LAYER, [createScale(rule, fieldWith(), FACETS.date)]);
  expect(symbolOf(style, { field: "2024-06-01" })).toEqual({ ...style.symbol, pointRadius: 8 });
  expect(symbolOf(style, { field: null })).toMatchObject({ color: LAYER.color, pointRadius: 1 });
});

test.each([
  [undefined, "price", ["price"]],
  ["city", "price", ["city"]],
  ["", "price", []],
  ["gone", undefined, []],
])("with %j chosen and %j in the settings, the styled fields are %j", (chosen, colorBy, names) => {
  const layer = { id: "flats", fields: [{ name: "price" }, { name: "city" }], settings: { colorBy } };
  const choices = { colorBy: new Map([["flats", chosen]]) };
  expect(styledFields(layer, choices).map(({ field }) => field.name)).toEqual(names);
});

test("only points are labelled", () => {
  expect(layerStyle(LAYER).label.field).toBe("name");
  expect(layerStyle({ ...LAYER, kind: "line" }).label).toBeUndefined();
});

test.each([
  [Infinity, { pointRadius: 5, pointOutlineWidth: 1, pointOpacity: 1 }],
  [9, { pointRadius: 3, pointOutlineWidth: 1, pointOpacity: 1 }],
  [3, { pointRadius: 2, pointOutlineWidth: 0, pointOpacity: 0.7 }],
])("points %d pixels apart are drawn with %j", (spacing, symbol) => {
  expect(fitToSpacing(WMS_SYMBOL, spacing)).toMatchObject(symbol);
});

test("a layer's own colour carries white text, and yellow does not", () => {
  const colors = new Set([..."abcdefgh"].map((id) => layerColor({ id, settings: {} })));
  expect([...colors].map(textColorOn)).toEqual(Array(8).fill("#ffffff"));
  expect(textColorOn(layerColor({ id: "a", settings: { color: "#ffe000" } }))).toBe("#14202b");
});
