import { messageOf, quote } from '../../errors/scrape-error.js';
import { redact } from '../../errors/redact.js';
import { ScrapeError, type Watch } from '../../index.js';
import { mistake } from '../exit.js';
import { keyOf, type Entry } from './entries.js';
import { readList } from './list.js';
import { COLUMNS } from './watch-values.js';

/** What people type in a cell that they mean to leave empty. */
const NOTHING = /^\s*(?:[-–—]+|n\/a|null|none)?\s*$/i;

/** The watches of a list. It warns of columns that it does not know, as one may be a misspelt alert. */
export function readWatchList(text: string, name: string, warn: (message: string) => void): Watch[] {
  const unused = new Set<string>();
  const places = new Map<string, string>();
  const watches = readList(text, name, warn).map((entry) => {
    const watch = watchOf(entry, unused);
    const earlier = places.get(watch.id)?.slice(name.length + 2);
    if (earlier)
      throw mistake(`${entry.place}: ${quote(watch.id)} is also at ${earlier}; give each watch its own id`);
    places.set(watch.id, entry.place);
    return watch;
  });
  if (unused.size > 0)
    warn(`${name}: ignored ${[...unused].map(quote).join(', ')}; "rxscrape watch --help" lists the columns`);
  return watches;
}

function watchOf({ place, url, values }: Entry, unused: Set<string>): Watch {
  const given = values.filter(([, value]) => typeof value !== 'string' || !NOTHING.test(value));
  const options: Record<string, unknown> = {};

  for (const [heading, value] of given) {
    if (!heading)
      throw mistake(
        `${place}: ${quote(String(value))} has no heading; begin with a line such as "id,url,below"`,
      );
    if (!COLUMNS.some(({ headings }) => headings.includes(keyOf(heading)))) unused.add(heading);
  }
  for (const { option, headings, read } of COLUMNS) {
    const under = (key: string) => given.filter(([heading]) => keyOf(heading) === key);
    const [first, second] = headings.flatMap(under);
    if (!first) continue;
    const [heading, value] = first;
    if (second && (keyOf(second[0]) === keyOf(heading) || !/^(?:id|sku)$/.test(option)))
      throw mistake(`${place}: ${quote(heading)} and ${quote(second[0])} mean the same; keep one`);
    try {
      options[option] = read(value);
    } catch (error) {
      const subject = error instanceof ScrapeError ? '' : `${heading} ${JSON.stringify(value)} `;
      throw mistake(`${place}: ${subject}${messageOf(error)}`);
    }
  }
  return { id: [redact(url), options.sku ?? []].flat().join(' '), ...options, url };
}
