const LATIN =
  'de de-AT fr es pt it nl sv da nb fi pl cs sk ro hu tr id ms ca hr sl sr-Latn lt lv et is vi'.split(' ');
const OTHERS = 'el ru uk bg sr ar ar-SY he fa ur hi bn ta th ja ko zh zh-TW'.split(' ');

/** The languages that a text may be in, by its script. Intl takes milliseconds to load each. */
export function languagesFor(text: string): string[] {
  const isLatin = /\p{sc=Latin}/u.test(text);
  const isOther = /[^\p{sc=Latin}\P{L}]/u.test(text);
  return [...(isLatin ? LATIN : []), ...(isOther ? OTHERS : [])];
}

/** What is known of the language of a date. */
export interface Language {
  /** Given by the caller. It also settles the order of day and month, and no other language is tried but English. */
  readonly locale?: string;
  /** The locale, or else the language that the page declares, which may be wrong. */
  readonly tag?: string;
}
