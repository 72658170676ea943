// One filter for items, facets, vector tiles, exports and WMS: parameters in, terms and their SQL out.
export { foldText } from "./folding.js";
export { columnSql, fieldSql, geometrySql, keySql, tableSql } from "./layer-sql.js";
export { parseFilter } from "./parameters.js";
export { badParameter, singleValue } from "./refusal.js";
export { bboxSql, mayMeetBoxSql } from "./spatial-sql.js";
export type { FieldCondition, NearCondition, Term } from "./term.js";
export { termSql, whereSql } from "./term-sql.js";
