import { parse } from "csv-parse/sync";
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { CsvSplitter } from "../../../server/import/formats/csv-records.js";
import { read, refusal } from "./files.js";

const CLEAN =
  'name,price,lon,lat\n"Café, Nord",80.5,-78.85,42.89\nLoft,120,-73.97,40.73\nBarn,7,-76.15,43.05\n';
const ROWS = [
  { name: "Café, Nord", price: 80.5, lon: -78.85, lat: 42.89 },
  { name: "Loft", price: 120, lon: -73.97, lat: 40.73 },
  { name: "Barn", price: 7, lon: -76.15, lat: 43.05 },
];
const delimited = (delimiter) => CLEAN.replace(/,(?! )/g, delimiter);

describe("a table as people save it", () => {
  it.each([
    ["a byte-order mark", `\ufeff${CLEAN}`],
    ["UTF-16 with tabs", iconv.encode(delimited("\t"), "utf16le", { addBOM: true })],
    ["UTF-16 with no mark", iconv.encode(CLEAN, "utf16be")],
    ["Windows line ends", CLEAN.replaceAll("\n", "\r\n")],
    ["old Mac line ends", CLEAN.replaceAll("\n", "\r")],
    ["mixed line ends", CLEAN.replace("\n", "\r\n").replace("\nBarn", "\rBarn")],
    ["semicolons and decimal commas", delimited(";").replaceAll(".", ",")],
    ["text written as a formula", CLEAN.replace("Loft", '="Loft"')],
    ["bars", delimited("|")],
    ["spaces after commas", delimited(", ")],
    ["an empty last column", CLEAN.replaceAll("\n", ",\n")],
    ["empty rows", CLEAN.replace("Loft", "\n,,,\n  \nLoft")],
    ["separate accents and hard spaces", CLEAN.normalize("NFD").replace(" ", "\u00a0")],
  ])("reads %s with no remark", async (_, content) => {
    expect(await read(content)).toMatchObject({ rows: ROWS, notes: "" });
  });

  it.each([
    ["a title", `Listings, 2026\n\nLatitude,42\n${CLEAN}`, /names are at line 4/],
    ["a sep line", `sep=:\n${delimited(":")}`, /names are at line 2/],
    ["units", CLEAN.replace("\n", "\n,$,deg,deg\n"), /line 2, which is a row of units/],
    [
      "a repeated header",
      CLEAN.replace("Loft", "name,price,lon,lat\nLoft"),
      /line 3, which is the header again/,
    ],
    ["dashes for units", CLEAN.replace("\n", "\n,-,-,-\n"), /line 2, which is a row of units/],
    ["a total", `${CLEAN}Total,207.5,,\n`, /line 5, which is a total/],
    ["a total of every column", `${CLEAN}Total,207.5,-228.97,126.67\n`, /line 5, which is a total/],
    ["a footnote", `${CLEAN}\nSource: made up,,,\n`, /line 6, which is a footnote/],
  ])("leaves out %s, and says so", async (_, content, note) => {
    expect(await read(content)).toMatchObject({ rows: ROWS, notes: expect.stringMatching(note) });
  });

  it("keeps a place that is called Total, and one with no position", async () => {
    const { rows, shapes } = await read(`${CLEAN}Total,1,2.5,48.8\nNowhere,,,\n`);
    expect(rows.slice(3).map(({ name }) => name)).toEqual(["Total", "Nowhere"]);
    expect(shapes[4]).toBeNull();
  });

  it("keeps column names, and tells equal and empty ones apart", async () => {
    const { rows } = await read('a,a,,"sq.m ""?""",__proto__,lon,lat\n1,2,3,4,5,6,7');
    expect(Object.keys(rows[0])).toEqual(["a", "a_2", "column_3", 'sq.m "?"', "__proto__", "lon", "lat"]);
  });

  it("reads a quoted cell that follows a space", async () => {
    expect((await read('lon,lat,name\n1,2, "a, b"')).rows[0].name).toBe("a, b");
  });

  it("reads quotation marks inside text", async () => {
    const { rows } = await read('name,lon,lat\n"Blue" house,1,2\n12" pipe,1,2\n"two\r\nlines",1,2');
    expect(rows.map(({ name }) => name)).toEqual(['"Blue" house', '12" pipe', "two\nlines"]);
  });
});

describe("encodings", () => {
  const named = (text, encoding) => iconv.encode(`name,lon,lat\n"${text}",1,2\n`, encoding);

  it.each([
    ["windows-1252", "Crème brûlée, São Paulo, 5 €"],
    ["windows-1250", "Čempres, Žal, Poštanski"],
    ["windows-1250", "Łódź, Gdańsk"],
    ["windows-1254", "İstanbul, Muğla, Kadıköy"],
    ["windows-1251", "Нижний Новгород"],
    ["windows-1253", "Θεσσαλονίκη, Πάτρα"],
    ["macintosh", "Zürich, Genève, Neuchâtel"],
    ["gbk", "北京市朝阳区"],
    ["shift_jis", "東京タワー"],
    ["euc-kr", "서울특별시"],
  ])("guesses %s for %s, and reports it", async (encoding, name) => {
    const { rows, notes } = await read(named(name, encoding));
    expect(rows[0].name).toBe(name);
    expect(notes).toMatch(new RegExp(`Guessed ${encoding}.*--encoding`));
  });

  it("names the rival of a close guess, and obeys --encoding", async () => {
    const content = named("Poreč", "windows-1250");
    expect((await read(content)).notes).toContain('windows-1250 would give "Poreč"');
    expect(await read(content, { encoding: "cp1250" })).toMatchObject({
      rows: [{ name: "Poreč" }],
      notes: "",
    });
  });

  it("finds a stray byte far into a UTF-8 file", async () => {
    const content = Buffer.concat([
      Buffer.from(CLEAN + "Ž,1,2,3\n".repeat(20_000)),
      Buffer.from("Caf\xe9,1,2,3\n", "latin1"),
    ]);
    expect((await refusal(content)).message).toMatch(/mixes UTF-8.*line 20005/);
  });
});

describe("invalid rows", () => {
  const content =
    'name,lon,lat\n"two\r\nlines",1,2\r\nshifted,a,1,2\nword,east,2\nhalf,1,\ncut,1\n"open,1,2\ngood,3,4\n';

  it("are listed by line, and stop the import", async () => {
    const error = await refusal(content);
    expect(error.option).toBe("skipInvalid");
    expect(error.message.split("\n").slice(1, 6)).toEqual([
      expect.stringContaining("line 4: The row has 4 cells, and the header 3."),
      '  line 5: "lon" holds "east", which is no coordinate.',
      '  line 6: "lat" is empty.',
      "  line 7: The row has 2 cells, and the header 3.",
      "  line 8: A quotation mark is never closed.",
    ]);
  });

  it("are skipped when asked, and do not sway the types", async () => {
    expect(await read(content, { skipInvalid: true })).toMatchObject({
      featureCount: 2,
      skippedCount: 5,
      types: { lon: "decimal" },
    });
  });

  it("never leave an empty layer", async () => {
    expect((await refusal("lon,lat\na,b\nc,d", { skipInvalid: true })).message).toMatch(/No row is valid/);
    expect((await refusal("lon,lat\n")).message).toMatch(/no rows/);
  });
});

it("splits records as csv-parse does, wherever the chunks end", () => {
  const cell = fc.string({ unit: fc.constantFrom("a", "é", ",", '"', "\n", "\r\n"), maxLength: 4 });
  const records = fc.array(fc.array(cell, { minLength: 2, maxLength: 4 }), { minLength: 1 });
  fc.assert(
    fc.property(
      records,
      fc.constantFrom("\n", "\r\n", "\r"),
      fc.integer({ min: 1, max: 40 }),
      (rows, lineEnd, size) => {
        const quoted = (text) => (/[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
        const text = rows.map((row) => row.map(quoted).join(",") + lineEnd).join("");
        const splitter = new CsvSplitter(",");
        const chunks = text.match(new RegExp(`.{1,${size}}`, "gs"));
        const found = [...chunks.flatMap((chunk) => splitter.write(chunk)), ...splitter.write("", true)];
        expect(found.map(({ cells }) => cells)).toEqual(parse(text, { relax_column_count: true }));
      },
    ),
    { seed: 1, numRuns: 500 },
  );
});
