const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';
const WHOLE = String.raw`(?<![\d.,])(\d{1,9}(?:[.,' ]\d{3}){0,4})`;
const NO_MORE = String.raw`(?![.,]?\d| ?%)`;

/** Ways to set cents apart, such as `19⁹⁹`, `19. 99`, `19€99` and `$19 99`. */
const SPLIT_CENTS: [RegExp, string][] = [
  [new RegExp(String.raw`${WHOLE}(?: [.,] ?|[.,] )(\d\d)${NO_MORE}(?!, )`, 'gu'), '$1.$2'],
  [new RegExp(String.raw`(?<!€ ?)${WHOLE} ?€[.,]?(\d\d)${NO_MORE}(?! ?€)`, 'gu'), '$1.$2 €'],
  [new RegExp(String.raw`(?<!€ ?)${WHOLE} ?€ [.,]?(\d\d)(?= ?(?:$|[*/(]|TTC|HT))`, 'gu'), '$1.$2 €'],
  [new RegExp(String.raw`^(\p{Sc} ?)${WHOLE} (\d\d)$`, 'u'), '$1$2.$3'],
  [new RegExp(String.raw`^${WHOLE} (\d\d)( ?(?:\p{Sc}|zł|lei|лв\.?))$`, 'iu'), '$1.$2$3'],
  [new RegExp(String.raw`${WHOLE} ?(руб\.?|р\.|грн\.?|zł) ?(\d\d) ?(?:коп|к\.|gr)`, 'gu'), '$1.$3 $2 '],
  [new RegExp(String.raw`${WHOLE} (euros?) (\d\d)$`, 'iu'), '$1.$3 $2'],
  // The text of two elements can run together, as in `29.9939.99`.
  [/(?<![\d.,])(\d{1,9}([.,])\d\d)(?=\d{2,9}\2\d\d(?![.,]?\d))/g, '$1 | '],
  // Neighbouring elements leave a space in `1, 299.00` too.
  [/^(\D{0,9}\d{1,3}[.,]) (\d{3}(?:[.,]\d\d)?\D{0,9})$/, '$1$2'],
];

/** A text in which cents that were set apart follow a decimal point. */
export function joinCents(text: string, separator?: string): string {
  const lowered = text.replace(/(?<=\d)[.,]? ?([⁰¹²³⁴-⁹])([⁰¹²³⁴-⁹])/g, (_, tens: string, ones: string) => {
    return `.${SUPERSCRIPTS.indexOf(tens)}${SUPERSCRIPTS.indexOf(ones)}`;
  });
  // A currency sign can be the separator, as in 12$50.
  const pointed = lowered.replace(/(?<=\d)[^\d .,](?=\d\d(?!\d))/g, (sign) =>
    sign === separator ? '.' : sign,
  );
  return SPLIT_CENTS.reduce((joined, [pattern, form]) => joined.replace(pattern, form), pointed);
}
