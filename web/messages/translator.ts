// Formats the messages of a catalogue. The compiler reads each English message for the values that it needs.
import { type Formatters, IntlMessageFormat } from "intl-messageformat";
import { type ComponentChild, type ComponentChildren, h } from "preact";
import { language, type Translation } from "./languages.js";
import { numberFormat } from "./locale.js";

type Tag = (content: ComponentChild[]) => ComponentChild;

/** The tags that any message may use. The caller supplies others. */
const TAGS = {
  strong: (content) => h("strong", null, content),
  small: (content) => h("small", null, content),
  code: (content) => h("code", null, content),
  hidden: (content) => h("span", { class: "visually-hidden" }, content),
} satisfies Record<string, Tag>;

const FORMATTERS: Formatters = {
  getNumberFormat: (_language, options) => numberFormat(options as Intl.NumberFormatOptions),
  getDateTimeFormat: (...options) => new Intl.DateTimeFormat(...options),
  getPluralRules: (...options) => new Intl.PluralRules(...options),
};

/** The name at the start of `{name}` or `{name, …}`. The branch of a plural has a space or `#`, and no name. */
type NameAt<Text> = Text extends `${infer Inside}}${string}`
  ? Exclude<Inside extends `${infer Name},${string}` ? Name : Inside, `${string}${" " | "#"}${string}`>
  : never;
type Placeholders<Text> = Text extends `${string}{${infer Rest}` ? NameAt<Rest> | Placeholders<Rest> : never;
type Tags<Text> = Text extends `${string}</${infer Name}>${infer Rest}` ? Name | Tags<Rest> : never;
type OwnTags<Text> = Exclude<Tags<Text>, keyof typeof TAGS>;
type Values<Text> = [Placeholders<Text> | OwnTags<Text>] extends [never]
  ? []
  : [values: Record<Placeholders<Text>, string | number> & Record<OwnTags<Text>, Tag>];
type PlainKey<Catalogue> = {
  [Key in keyof Catalogue]: [Tags<Catalogue[Key]>] extends [never] ? Key : never;
}[keyof Catalogue];

export interface Translator<Catalogue> {
  /** A message that has no tags, as text. */
  t<Key extends PlainKey<Catalogue>>(key: Key, ...values: Values<Catalogue[Key]>): string;
  /** A message with tags, as elements. The values stay text, whatever they hold. */
  rich<Key extends keyof Catalogue>(key: Key, ...values: Values<Catalogue[Key]>): ComponentChildren;
}

const parsed = new Map<string, IntlMessageFormat>();

export function createTranslator<Catalogue extends Translation>(english: Catalogue): Translator<Catalogue> {
  function format(key: keyof Translation, values?: object): ComponentChildren {
    const translated = language.messages[key];
    const [code, text = key] = translated === undefined ? ["en", english[key]] : [language.code, translated];
    const id = `${code} ${text}`;
    const message = parsed.get(id) ?? new IntlMessageFormat(text, code, {}, { formatters: FORMATTERS });
    parsed.set(id, message);
    return message.format<ComponentChild>({ ...TAGS, ...values });
  }
  return { t: format, rich: format } as Translator<Catalogue>;
}

/** Joins items as the language does: "a, b, and c", or as a `unit`, "a, b, c". */
export function formatList(items: string[], type: "conjunction" | "unit"): string {
  return new Intl.ListFormat(language.code, { type }).format(items);
}
