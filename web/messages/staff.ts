import { VISITOR_MESSAGES } from "./en.js";
import { STAFF_MESSAGES } from "./en-staff.js";
import { createTranslator } from "./translator.js";

/** For web/staff alone. */
export const { t, rich } = createTranslator({ ...VISITOR_MESSAGES, ...STAFF_MESSAGES });
