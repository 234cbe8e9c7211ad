import { inPage, quote, restate, toScrapeError } from '../errors/scrape-error.js';
import { isElement, type HtmlNode } from '../markup/nodes.js';
import { checkOptions } from '../options/check.js';
import { unambiguousDate, dateRules, readDate, type DateOptions } from '../read/date.js';
import { languageOf } from '../read/locale.js';
import { defineField, Miss, type Field, type Selectors } from './field.js';
import { NO_TEXT } from './text.js';

/**
 * A date, from a `datetime` or `content` attribute or else from the text. With no zone it is UTC, or in
 * `timeZone`. An ambiguous `03/04/2025` fails as `invalid-value`, even when optional, unless `locale` is given.
 * With `now`, it also reads "3 days ago" and "yesterday".
 *
 * @example
 * extract({ published: date('time'), delivery: date('.eta', { locale: 'en-GB' }) });
 * extract({ posted: date('.age', { now: new Date() }) });
 */
export function date(css?: Selectors, options: DateOptions = {}): Field<Date> {
  checkOptions('date', options, dateRules);
  return defineField('date', css, (node) => {
    const stated = statedDate(node);
    const language = languageOf(node);
    const certain = unambiguousDate(stated, options, language);
    if (certain) return certain.date;
    const text = node.text() || stated;
    if (!text) return NO_TEXT;
    try {
      return readDate(text, options, language) ?? new Miss(`holds no full date, only ${quote(text)}`);
    } catch (thrown) {
      const { url } = node.document;
      const error = toScrapeError(thrown);
      throw restate(
        error,
        error.message.replace(';', () => `${inPage(url)};`),
        { url },
      );
    }
  });
}

function statedDate(node: HtmlNode): string | undefined {
  if (!isElement(node)) return undefined;
  return node.attr('datetime') ?? node.attr('content') ?? node.selectOne('time[datetime]')?.attr('datetime');
}
