import { expect, test } from "vitest";
import { NewerFormatError, requireKnownFormat } from "../../../core/errors.js";
import { counted, formatBytes, formatCount, formatMebibytes } from "../../../core/text/counts.js";
import { isObject } from "../../../core/text/json.js";
import { escapeMarkup, markup, unescapeMarkup } from "../../../core/text/markup.js";
import { listAll, listSome, quote, quoteAll, truncate } from "../../../core/text/quoting.js";

test.each([
  [formatCount, [1234567.6], "1,234,568"],
  [formatCount, [-1000], "-1,000"],
  [counted, [1, "tile"], "1 tile"],
  [counted, [1024, "tile"], "1,024 tiles"],
  [formatBytes, [0], "0 B"],
  [formatBytes, [12_340_000], "12.3 MB"],
  [formatBytes, [123_400], "123 KB"],
  [formatMebibytes, [2 ** 30], "1,024 MiB"],
  [truncate, ["abc", 3], "abc"],
  [truncate, ["abcd", 3], "abc…"],
  [truncate, ["ab😀", 3], "ab…"],
  [quote, ["a\u001b[2J"], '"a\\x1b[2J"'],
  [quote, [[1, null]], '"[1,null]"'],
  [quote, ["x".repeat(81)], `"${"x".repeat(80)}…"`],
  [quoteAll, [["a", 1]], '"a", "1"'],
  [listSome, [["a", "b", "c"], 2], "a, b and 1 more"],
  [listAll, [["a"], "or"], "a"],
  [listAll, [["a", "b", "c"], "or"], "a, b or c"],
  [escapeMarkup, [`<a b="'">&\n\0`], "&lt;a b=&quot;&#39;&quot;&gt;&amp;\n\uFFFD"],
  [unescapeMarkup, ["&lt;&#39;&amp;lt;&copy;"], "<'&lt;&copy;"],
  [isObject, [{}], true],
  [isObject, [[]], false],
  [isObject, [null], false],
])("%o of %j is %j", (format, args, expected) => {
  expect(format(...args)).toBe(expected);
});

test("markup escapes text, and keeps markup", () => {
  expect(markup`<p>${["<", markup`<br>`, false, 0]}</p>`.source).toBe("<p>&lt;<br>0</p>");
});

test.each([undefined, 1, "1"])("format %j is known", (stored) => {
  expect(() => requireKnownFormat("a.json", stored, 1)).not.toThrow();
});

test.each([2, "2"])("format %j is newer", (stored) => {
  const check = () => requireKnownFormat("a.json", stored, 1);
  expect(check).toThrow(NewerFormatError);
  expect(check).toThrow("a.json was written by a newer mapsift (format 2). Upgrade mapsift to use it.");
});
