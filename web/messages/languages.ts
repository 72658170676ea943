// The languages that the page speaks, and the one in use.
import type { VISITOR_MESSAGES } from "./en.js";
import type { STAFF_MESSAGES } from "./en-staff.js";

/** One language's messages, for visitors and staff. English stands in for any that it lacks. */
export type Translation = Partial<
  Record<keyof typeof VISITOR_MESSAGES | keyof typeof STAFF_MESSAGES, string>
>;

/** By language subtag. A row such as `de: () => import("./de.js")` is downloaded only by those who use it. */
export const LANGUAGES: Record<string, () => Promise<{ MESSAGES: Translation }>> = {
  en: async () => ({ MESSAGES: {} }),
};

export const language: { code: string; messages: Translation } = { code: "en", messages: {} };

/** Takes the first of these BCP 47 tags that has a translation. If that cannot be loaded, nothing changes. */
export async function loadLanguage(preferred: readonly string[]): Promise<void> {
  const codes = preferred.map((tag) => tag.split("-")[0].toLowerCase());
  const code = codes.find((candidate) => Object.hasOwn(LANGUAGES, candidate)) ?? "en";
  const loaded = await LANGUAGES[code]().catch(() => undefined);
  if (loaded) Object.assign(language, { code, messages: loaded.MESSAGES });
}
