import { isRegExp } from 'node:util/types';
import { checkOption } from '../options/check.js';
import { rule } from '../options/rules.js';
import { linesOf, mentionsLineBreak } from '../read/lines.js';
import { detach } from '../util/detach.js';
import { defineField, Miss, type Field, type Selectors } from './field.js';

/**
 * The first group that a pattern captures in the visible text, or the whole match if it has no group. If several
 * elements are selected, it uses the first in which the pattern matches. For a script, it searches the source.
 * The text is one line, unless the pattern has `\n` in it: then each `<br>` and each block starts a new line.
 *
 * @example
 * extract({ part: match(/AB-(\d+)/, '.desc'), id: match(/productId: (\d+)/, 'script') });
 */
export function match(pattern: RegExp, css?: Selectors): Field<string> {
  checkOption('match', 'pattern', pattern, rule('a RegExp, such as /No\\. (\\d+)/', isRegExp));
  // With these flags, each search would start where the last one ended.
  const stateless = new RegExp(pattern.source, pattern.flags.replace(/[gy]/g, ''));
  const readsLines = mentionsLineBreak(pattern.source);
  const absent = new Miss(`has no text that matches ${String(pattern)}`, css !== undefined);

  return defineField('match', css, (node) => {
    const [whole, ...groups]: (string | undefined)[] =
      stateless.exec(readsLines ? linesOf(node) : node.text()) ?? [];
    const value = groups.length > 0 ? groups.find((group) => group !== undefined) : whole;
    return value ? detach(value) : absent;
  });
}
