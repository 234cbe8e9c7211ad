import { redact } from '../../errors/redact.js';
import { messageOf, quote } from '../../errors/scrape-error.js';
import { ScrapeError, type Watch } from '../../index.js';
import { usageError } from '../exit.js';
import { keyOf, type Entry } from './entries.js';
import { readList } from './list.js';
import { COLUMNS } from './watch-values.js';

/** What people type in a cell that they mean to leave empty. */
const PLACEHOLDER = /^(?:[-–—]+|n\/a|null|none)?$/i;

/** The watches of a list. It warns of columns that it does not know, as one may be a misspelt alert. */
export function readWatchList(text: string, name: string, warn: (message: string) => void): Watch[] {
  const unused = new Set<string>();
  const places = new Map<string, string>();
  const watches = readList(text, name, warn).map((entry) => {
    const watch = watchOf(entry, unused);
    const earlier = places.get(watch.id)?.slice(name.length + 2);
    if (earlier)
      throw usageError(
        `${entry.place}: ${quote(watch.id)} is also at ${earlier}; give each watch its own id`,
      );
    places.set(watch.id, entry.place);
    return watch;
  });
  if (unused.size > 0)
    warn(`${name}: ignored ${[...unused].map(quote).join(', ')}; "rxscrape watch --help" lists the columns`);
  return watches;
}

function watchOf({ place, url, values }: Entry, unused: Set<string>): Watch {
  const given = values
    .filter(([, value]) => typeof value !== 'string' || !PLACEHOLDER.test(value.trim()))
    .map(([heading, value]) => ({ heading, value, key: keyOf(heading) }));
  const options: Partial<Watch> = {};

  for (const { heading, value, key } of given) {
    if (!heading)
      throw usageError(
        `${place}: ${JSON.stringify(value)} has no heading; begin with a line such as "id,url,below"`,
      );
    if (!COLUMNS.some(({ headings }) => headings.includes(key))) unused.add(heading);
  }
  for (const { option, headings, read } of COLUMNS) {
    const [first, second] = given
      .filter(({ key }) => headings.includes(key))
      .sort((a, b) => headings.indexOf(a.key) - headings.indexOf(b.key));
    if (!first) continue;
    // A list may well have both an id and a name, or both a SKU and an EAN.
    if (second && (second.key === first.key || !/^(?:id|sku)$/.test(option)))
      throw usageError(
        `${place}: ${quote(first.heading)} and ${quote(second.heading)} mean the same; keep one`,
      );
    try {
      Object.assign(options, { [option]: read(first.value) });
    } catch (error) {
      const subject = error instanceof ScrapeError ? '' : `${first.heading} ${JSON.stringify(first.value)} `;
      throw usageError(`${place}: ${subject}${messageOf(error)}`);
    }
  }
  return { id: `${redact(url)} ${options.sku ?? ''}`.trim(), ...options, url };
}
