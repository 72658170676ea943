import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { IntlMessageFormat } from "intl-messageformat";
import ts from "typescript";
import { afterEach, expect, test, vi } from "vitest";
import { VISITOR_MESSAGES } from "../../web/messages/en.js";
import { STAFF_MESSAGES } from "../../web/messages/en-staff.js";
import { LANGUAGES, language, loadLanguage } from "../../web/messages/languages.js";
import { setLocale } from "../../web/messages/locale.js";
import { rich, t } from "../../web/messages/staff.js";

const ENGLISH = { ...VISITOR_MESSAGES, ...STAFF_MESSAGES };

afterEach(async () => {
  for (const code of ["cy", "mt"]) delete LANGUAGES[code];
  setLocale(undefined);
  await loadLanguage([]);
});

/** The placeholders and tags of a parsed message. Type 0 is literal text, and type 7 is `#`. */
function namesIn(elements) {
  return elements.flatMap(({ type, value, children = [], options = {} }) => [
    ...(type === 0 || type === 7 ? [] : [value]),
    ...namesIn([...children, ...Object.values(options).flatMap((option) => option.value)]),
  ]);
}

test.each(Object.keys(LANGUAGES))(
  "every message of %s parses, with the placeholders of the English",
  async (code) => {
    const names = (text) => new Set(namesIn(new IntlMessageFormat(text, code).getAst()));
    const { MESSAGES } = await LANGUAGES[code]();
    expect(names(ENGLISH["summary.filtered"])).toEqual(new Set(["strong", "matched", "total"]));
    for (const [key, text] of Object.entries({ ...ENGLISH, ...MESSAGES })) {
      expect(names(text), key).toEqual(names(ENGLISH[key]));
    }
  },
);

test("no key is both a visitor's and the staff's", () => {
  expect(Object.keys(STAFF_MESSAGES).filter((key) => key in VISITOR_MESSAGES)).toEqual([]);
});

test.each([
  ["en-US", "import.done", { count: 1 }, "Imported 1 feature."],
  ["en-US", "import.done", { count: 1200 }, "Imported 1,200 features."],
  ["de-DE", "import.done", { count: 1200 }, "Imported 1.200 features."],
  ["de-DE", "error.status", { status: 5020 }, "The server answered 5020."],
  ["en-US", "edit.saved", { title: "<b>{it's}</b>" }, "Saved <b>{it's}</b>."],
  ["en-US", "feature.untitled", { layer: "Wells", id: "" }, "Wells "],
  ["en-US", "field.min", { min: 0 }, "from 0"],
])("in the locale %s, %s with %j reads %j", (locale, key, values, text) => {
  setLocale(locale);
  expect(t(key, values)).toBe(text);
});

test("a tag becomes an element, and markup in a value stays text", () => {
  expect(rich("copy.ready", { label: "<code>" })).toMatchObject([
    "Copy",
    { type: "span", props: { children: [" <code>"] } },
  ]);
});

test("loads only the first preferred language that exists, with its plurals, and English for the rest", async () => {
  const MESSAGES = { "import.count": "{count, plural, two {a made-up pair} other {# made up}}" };
  Object.assign(LANGUAGES, { cy: async () => ({ MESSAGES }), mt: vi.fn() });
  await loadLanguage(["tlh", "constructor", "CY-gb", "mt"]);
  expect([language.code, t("import.count", { count: 2 }), t("edit.save")]).toEqual([
    "cy",
    "a made-up pair",
    "Save",
  ]);
  expect(LANGUAGES.mt).not.toHaveBeenCalled();
});

test("stays in English where a language cannot be downloaded", async () => {
  LANGUAGES.cy = () => Promise.reject(new Error("offline"));
  await loadLanguage(["cy"]);
  expect([language.code, t("edit.save")]).toEqual(["en", "Save"]);
});

test("components hold no words of their own, but for the names of standards", () => {
  const web = join(import.meta.dirname, "../../web");
  const found = [];
  function visit(node) {
    const isShown = ts.isJsxAttribute(node) && /label|title|hint|note|placeholder|alt/.test(node.name.text);
    const text = ts.isJsxText(node) ? node.text : isShown && node.initializer?.text;
    if (/\p{L}/u.test(text || "")) found.push(text.trim());
    ts.forEachChild(node, visit);
  }
  for (const path of readdirSync(web, { recursive: true }).filter((name) => name.endsWith(".tsx"))) {
    visit(ts.createSourceFile(path, readFileSync(join(web, path), "utf8"), ts.ScriptTarget.Latest));
  }
  expect(found.sort()).toEqual(["OGC API Features", "TMS", "WMS", "WMTS", "XYZ"]);
});
