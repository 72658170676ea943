export { escapeMarkup, unescapeMarkup } from "./markup.js";
