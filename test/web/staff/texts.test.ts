import fc from "fast-check";
import { expect, it, vi } from "vitest";
import { toInputText, toJsonNumber, toJsonText } from "../../../web/staff/edit/texts.js";
import { fuzzOptions } from "../../support/fuzz.js";

it.each([
  [" 060 ", "60"],
  ["+.5", "0.5"],
  ["-3.", "-3"],
  ["9007199254740993", "9007199254740993"],
  ["-", undefined],
  ["e5", undefined],
  ["12 m", undefined],
])("reads the typed number %j as %j", (typed, source) => {
  expect(toJsonNumber(typed)).toBe(source);
});

it("turns whatever is typed into JSON of the same value, or into nothing", () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(..."0019.+-e ") }), (typed) => {
      const isNumber = typed.trim() !== "" && !Number.isNaN(Number(typed));
      const source = toJsonNumber(typed);
      expect(source && JSON.parse(source)).toBe(isNumber ? Number(typed) : undefined);
    }),
    fuzzOptions(2000),
  );
});

it("shows an instant in the browser's zone, and leaves a time with no zone alone", () => {
  vi.stubEnv("TZ", "America/New_York");
  const field = (hasTimeZone) => ({ type: "timestamp", rules: { hasTimeZone } });
  expect(toInputText(field(true), "2024-06-30T12:05:00.123456Z")).toBe("2024-06-30T08:05:00");
  expect(toJsonText(field(true), "2024-06-30T08:05")).toBe('"2024-06-30T12:05:00.000Z"');
  expect(toInputText(field(false), "2024-06-30T12:05:00")).toBe("2024-06-30T12:05:00");
  expect(toJsonText(field(false), "2024-06-30T08:05")).toBe('"2024-06-30T08:05"');
  vi.unstubAllEnvs();
});
