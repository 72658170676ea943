// One filter for items, facets, vector tiles, exports and WMS: parameters in, terms and their SQL out.
export { foldText } from "./folding.js";
export { columnSql, fieldSql, geometrySql, hasTimeZone, keySql, tableSql } from "./layer-sql.js";
export { FILTER_PARAMETERS, parameterFor } from "./parameter-names.js";
export { parseFilter } from "./parameters.js";
export { badParameter, singleValue } from "./refusal.js";
export { bboxSql, mayMeetBoxSql } from "./spatial-sql.js";
export type { BboxCondition, FieldCondition, NearCondition, Range, Term, WordsCondition } from "./term.js";
export { termSql, whereSql } from "./term-sql.js";
export { containsWordsSql, parseWords } from "./words.js";
