import { withFlagNames } from '../../output/option-names.js';
import type { WatchEvent } from '../records.js';
import { formatMoney } from '../wording.js';

/** The library's messages speak of functions and options. On the page, they speak of the form. */
const PHRASES: [RegExp, string][] = [
  [/^readProduct finds no price/, 'No price was found'],
  [/^readProduct finds no product/, 'There is no product'],
  [/; readProduct sees .*$/s, ''],
  [
    /if the page shows one, give the watch a selector/,
    'if the page shows one, enter its selector under More options',
  ],
  [/; if the product can be free, set canBeFree/, ''],
  [
    /; if the page needs scripts, fetch it with browserTransport/,
    '; pages that need JavaScript cannot be watched here',
  ],
  [/^compareMoney: (\S+) and (\S+) are .*/, 'The price is in $1, but the target is in $2; edit the target'],
  [/; use parseJson$/, ''],
  [
    /give the watch a new (?:url or id|url|id)$|set it as the watch's currency$/,
    'remove this watch and add a new one',
  ],
];

/** Why a check failed, for a person who does not program. */
export function explainFailure(event: Extract<WatchEvent, { type: 'failed' }>): string {
  const plain = PHRASES.reduce((text, [from, to]) => text.replace(from, to), event.error.message);
  const text = withFlagNames(plain.replace(` in ${event.error.url ?? '\n'}`, ' on the page'));
  const price = 'instead' in event ? event.instead?.price : undefined;
  const hint = price ? ` Without the selector, the price found is ${formatMoney(price)}.` : '';
  return `${/^https?:/.test(text) ? text : text.charAt(0).toUpperCase() + text.slice(1)}.${hint}`;
}
