import { expect, test } from "vitest";
import { isOnEarth, isRequired, lacksValue } from "../../../core/api/field-rules.js";

const VALUES = [undefined, null, " ", 0, false, "a"];

test.each([
  [{}, []],
  [{ required: true }, [undefined, null, " "]],
  [{ required: true, hasDefault: true }, [undefined, null, " "]],
  [{ refusesNull: true }, [undefined, null]],
  [{ refusesNull: true, hasDefault: true }, [null]],
])("a field with the rules %j lacks a value when given %j", (rules, lacking) => {
  expect(VALUES.filter((value) => lacksValue(rules, value))).toStrictEqual(lacking);
  expect(Boolean(isRequired(rules))).toBe(lacking.includes(undefined));
});

test.each([
  [[-180, 90], true],
  [[180.0000001, 0], false],
  [[180.0000001, 0, 1e-6], true],
  [[0, 90.0000001, 1e-6], false],
  [[Number.NaN, 0], false],
])("isOnEarth of %j is %s", (position, expected) => {
  expect(isOnEarth(...position)).toBe(expected);
});
