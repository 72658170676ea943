// Numbers and dates follow the `locale` setting, or else the browser, whatever language the words are in.

let locale: string | undefined;
/** Making a formatter costs far more than using one. */
const numberFormats = new Map<string, Intl.NumberFormat>();

export function setLocale(tag: string | undefined): void {
  locale = tag;
}

export function numberFormat(options: Intl.NumberFormatOptions = {}): Intl.NumberFormat {
  const key = JSON.stringify([locale, options]);
  const format = numberFormats.get(key) ?? new Intl.NumberFormat(locale, options);
  numberFormats.set(key, format);
  return format;
}

export function formatDate(date: Date, options: Intl.DateTimeFormatOptions): string {
  return date.toLocaleString(locale, options);
}
