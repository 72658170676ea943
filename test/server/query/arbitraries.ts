// Filters for the fuzz tests: mostly well formed, so that they get far, with awkward values and some damage.
import fc from "fast-check";

/** Name, type and SQL type. */
export const COLUMNS = [
  ["name", "text", "text"],
  ["n", "integer", "bigint"],
  ["small", "integer", "smallint"],
  ["f", "decimal", "double precision"],
  ["r", "decimal", "real"],
  ["exact", "decimal", "numeric"],
  ["ok", "boolean", "boolean"],
  ["day", "date", "date"],
  ["at", "timestamp", "timestamp with time zone"],
  ["wall", "timestamp", "timestamp without time zone"],
  ["tags", "array", "text[]"],
  ["doc", "json", "json"],
  ["uid", "other", "uuid"],
];

const pick = fc.constantFrom;
/** Fills the gaps of a template with arbitraries. */
const text = (strings, ...parts) =>
  fc.tuple(...parts).map((values) => String.raw({ raw: strings }, ...values));
const listOf = (item, minLength = 1, maxLength = 4) => fc.array(item, { minLength, maxLength }).map(String);
const mostly = (usual, rare) => fc.oneof({ arbitrary: usual, weight: 12 }, rare);

const anyText = fc.oneof(
  fc.string({ unit: "binary", maxLength: 6 }),
  fc.string({ unit: pick(..."aÉß%_\\'\"?$1.\u0301") }),
  pick("constructor", "__proto__", ".."),
);
const number = fc.oneof(
  pick("0", "-0", "1", "-1", ".5", "2", "1e308", "-1e308", "5e-324", "1e39", "1e-46", "9223372036854775808"),
  fc.integer({ min: -200, max: 200 }).map(String),
  fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
);
const date = mostly(pick("2024-02-29", "0001-01-01", "9999-12-31"), pick("2023-02-29", "0000-01-01"));
const instant = text`${date}T${pick("00:00:00", "23:59:60", "12:30:00.123456789")}${pick("Z", "+23:59", "-12", "")}`;
const lon = mostly(pick(0, 1, 15, 16, 15.5, 179.9, 180, -180, 181, -165), number);
const lat = mostly(pick(0, 1, 45, 46, 45.5, 89.9, 90, -90, -45), number);
const position = text`${lon} ${lat}`;
const ring = fc
  .array(position, { minLength: 3, maxLength: 7 })
  .map((corners) => `(${[...corners, corners[0]]})`);
const box = fc.tuple(lon, lon, lat, lat).map(([west, east, one, other]) => {
  return String([west, Math.min(one, other), east, Math.max(one, other)]);
});
const shape = fc.oneof(
  text`POINT(${position})`,
  text`LINESTRING(${listOf(position, 2)})`,
  text`POLYGON(${listOf(ring, 1, 2)})`,
  text`MULTIPOLYGON((${ring}), (${ring}))`,
  text`MULTILINESTRING(${ring}, (${listOf(position, 2)}))`,
  pick("POINT EMPTY", "GEOMETRYCOLLECTION EMPTY", "MULTIPOINT(0 0, 0 0)"),
);
const fieldName = pick("id", ...COLUMNS.map(([name]) => name));
const quotedText = anyText.map((value) => `'${value.replaceAll("\\", "\\\\").replaceAll("'", "''")}'`);
const comparison = pick("=", "<>", "<", "<=", ">", ">=");
const geometry = fc.oneof(shape, text`BBOX(${box})`, text`GEOMETRYCOLLECTION(${listOf(shape)})`);
const spatial = pick(
  "INTERSECTS",
  "DISJOINT",
  "EQUALS",
  "TOUCHES",
  "WITHIN",
  "CONTAINS",
  "OVERLAPS",
  "CROSSES",
);
const temporal = pick(
  "AFTER",
  "CONTAINS",
  "DISJOINT",
  "EQUALS",
  "FINISHES",
  "INTERSECTS",
  "MEETS",
  "OVERLAPS",
);
const time = fc.oneof(pick("day", "at", "wall"), text`DATE('${date}')`, text`TIMESTAMP('${instant}')`);
const end = fc.oneof(time, pick("'..'"));
const span = fc.oneof(time, text`INTERVAL(${end}, ${end})`);
const array = fc.oneof(pick("tags"), text`(${listOf(fc.oneof(quotedText, number), 0)})`);

const { condition } = fc.letrec((tie) => {
  const nested = (...choices) => fc.oneof({ maxDepth: 3, depthIdentifier: "cql2" }, ...choices);
  const comparisons = (operand) => [
    text`${operand} ${comparison} ${mostly(operand, tie("any"))}`,
    text`${operand} IN (${listOf(operand)})`,
    text`${operand} BETWEEN ${operand} AND ${operand}`,
  ];
  return {
    any: nested(fieldName, tie("sum"), tie("words"), span, geometry, array, text`(${tie("condition")})`),
    sum: nested(
      fc.oneof(number, pick("n", "small", "f", "r", "exact")),
      text`(${tie("sum")} ${pick("+", "-", "*", "/", "%", "div", "^")} ${tie("sum")})`,
    ),
    words: nested(
      fc.oneof(quotedText, pick("name", "doc", "uid")),
      text`${pick("CASEI", "ACCENTI")}(${tie("words")})`,
    ),
    condition: nested(
      pick("ok", "true"),
      ...[tie("sum"), tie("words"), time].flatMap(comparisons),
      text`${tie("any")} IS NULL`,
      text`${tie("words")} LIKE ${quotedText}`,
      text`S_${spatial}(geom, ${geometry})`,
      text`S_${spatial}(${geometry}, ${fc.oneof(geometry, pick("geom"))})`,
      text`T_${temporal}(${span}, ${span})`,
      text`A_${pick("EQUALS", "CONTAINS", "OVERLAPS")}(${array}, ${array})`,
      text`(${tie("condition")}) ${pick("AND", "OR", "AND NOT", "=")} (${tie("condition")})`,
    ),
  };
});

function damaged(source) {
  const splice = ([whole, at, cut, added]) =>
    whole.slice(0, at % (whole.length + 1)) + added + whole.slice((at % (whole.length + 1)) + cut);
  return fc.tuple(source, fc.nat(), fc.nat(4), fc.oneof(anyText, pick(..."(),[]{}:- "))).map(splice);
}

const { node } = fc.letrec((tie) => ({
  node: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(fc.record({ property: fc.oneof(fieldName, pick("geom")) }), fc.jsonValue({ maxDepth: 0 })),
    fc.record({
      op: pick(
        ..."and or not = < like between in isNull + ^ casei s_within t_during a_equals s_x valueOf".split(
          " ",
        ),
      ),
      args: fc.array(tie("node"), { maxLength: 3 }),
    }),
    fc.array(tie("node"), { maxLength: 4 }),
    fc.dictionary(pick("date", "interval", "bbox", "type", "coordinates", "__proto__"), tie("node"), {
      maxKeys: 2,
    }),
    fc.record({ type: pick("Point", "Polygon", "GeometryCollection"), coordinates: fc.jsonValue() }),
  ),
}));
const json = node.map((value) => JSON.stringify(value));

export const cql2 = fc.oneof({ arbitrary: condition, weight: 6 }, damaged(condition), json, damaged(json));

const crs = pick("CRS84", "EPSG:4326", "EPSG:3857", "EPSG:3765");
const rangeOf = (value) => fc.oneof(value, text`${value}..`, text`..${value}`, text`${value}..${value}`);
const wellFormed = fc.oneof(
  fc.tuple(pick("id", "n", "small", "f", "r", "exact"), rangeOf(number)),
  fc.tuple(pick("day", "at", "wall"), rangeOf(fc.oneof(date, instant))),
  fc.tuple(pick("name", "tags", "doc", "uid", "q"), anyText),
  fc.tuple(pick("ok", "skipGeometry"), pick("true", "false")),
  fc.tuple(pick("datetime"), text`${fc.oneof(date, instant)}${pick("", "/..", "/9999-12-31")}`),
  fc.tuple(pick("bbox"), box),
  fc.tuple(pick("crs", "bbox-crs", "filter-crs"), crs),
  fc.tuple(pick("missing", "properties"), fieldName),
  fc.tuple(pick("sortby"), listOf(text`${pick("", "-")}${fieldName}`)),
  fc.tuple(pick("limit", "offset"), pick("0", "1", "2", "all", "99999999999999999999")),
  fc.tuple(pick("f"), pick("json", "csv", "html")),
  fc.tuple(pick("filter"), cql2),
);
const parameter = mostly(
  wellFormed,
  wellFormed.chain(([name, value]) => fc.tuple(mostly(pick(name), anyText), damaged(pick(value)))),
);
const nearby = fc
  .tuple(text`${lon},${lat}`, number, pick("", "distance", "-distance"))
  .map(([near, radius, sortby]) => Object.entries({ near, radius, sortby }));

export const queries = fc
  .tuple(fc.array(parameter, { maxLength: 3 }), fc.oneof({ arbitrary: pick([]), weight: 4 }, nearby))
  .map((groups) => new URLSearchParams(groups.flat()).toString());
