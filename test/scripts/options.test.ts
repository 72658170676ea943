import { InvalidArgumentError } from "commander";
import { expect, test } from "vitest";
import { choiceOf, integerBetween, numberList, positiveNumber } from "../../scripts/terminal/options.js";

const PARSERS = {
  method: choiceOf(["near", "cubic"], { nearest: "near" }),
  count: integerBetween(1, 10),
  size: positiveNumber,
};

test.each([
  ["method", "cubic", "cubic"],
  ["method", "CUBIC", "cubic"],
  ["method", "Nearest", "near"],
  ["count", "1", 1],
  ["count", "10", 10],
  ["size", "0.5", 0.5],
])("a %s may be %j", (parser, text, value) => expect(PARSERS[parser](text)).toBe(value));

test.each([
  ...["", "linear", "constructor"].map((text) => ["method", text]),
  ...["", "0", "11", "2.5", "1e1"].map((text) => ["count", text]),
  ...["", "0", "-1", "Infinity"].map((text) => ["size", text]),
])("a %s may not be %j", (parser, text) => expect(() => PARSERS[parser](text)).toThrow(InvalidArgumentError));

test.each([
  ["1, -2.5,3e2", [1, -2.5, 300]],
  ["1,,2", []],
  ["1,two", []],
  ["1,Infinity", []],
  ["", []],
])("the numbers in %j are %j", (text, numbers) => expect(numberList(text, /,/)).toEqual(numbers));
