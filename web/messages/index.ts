import { VISITOR_MESSAGES } from "./en.js";
import { createTranslator } from "./translator.js";

/** Call these when the text is shown, never as a module loads: the language is not known by then. */
export const { t, rich } = createTranslator(VISITOR_MESSAGES);
