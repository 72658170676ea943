const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** For XML and HTML, in text and in double-quoted attributes. XML cannot hold control characters. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"]|\p{Cc}/gu, (character) => ENTITIES[character] ?? " ");
}

/** Undoes `escapeMarkup`, and knows no other entity. */
export function unescapeMarkup(markup: string): string {
  return markup.replace(
    /&\w+;/g,
    (entity) => Object.keys(ENTITIES).find((key) => ENTITIES[key] === entity) ?? entity,
  );
}
