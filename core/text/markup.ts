// Builds HTML and XML in which every interpolated value is text unless it is markup itself.

export class Markup {
  constructor(readonly source: string) {}

  toString(): string {
    return this.source;
  }
}

type Content = Markup | string | number | false | null | undefined | readonly Content[];

const ENTITIES: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
};
const NOT_ALLOWED_IN_XML = /[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;

/** For XML and HTML, in text and in quoted attributes. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"']/g, (character) => ENTITIES[character]).replace(NOT_ALLOWED_IN_XML, "\uFFFD");
}

/** Undoes `escapeMarkup`, and knows no other entity. */
export function unescapeMarkup(source: string): string {
  return source.replace(
    /&#?\w+;/g,
    (entity) => Object.keys(ENTITIES).find((character) => ENTITIES[character] === entity) ?? entity,
  );
}

function render(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (content === false || content === null || content === undefined) return "";
  if (typeof content === "object") return content.map(render).join("");
  return escapeMarkup(String(content));
}

export function markup(strings: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(strings.reduce((source, text, index) => source + render(contents[index - 1]) + text));
}
