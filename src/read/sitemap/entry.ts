import { isElement, type HtmlElement } from '../../markup/nodes.js';
import { firstOf } from '../../util/first-of.js';
import { omitUndefined } from '../../util/omit-undefined.js';
import { dateOf, urlOf } from '../feed/values.js';
import { valueOf } from '../feed/xml-text.js';

const FREQUENCIES = ['always', 'hourly', 'daily', 'weekly', 'monthly', 'yearly', 'never'] as const;

/** One address in a sitemap. A value that is missing or malformed is absent. */
export interface SitemapEntry {
  url: string;
  lastmod?: Date;
  changefreq?: (typeof FREQUENCIES)[number];
  /** From 0 to 1. */
  priority?: number;
}

/** The end of the day, month or year, for each `lastmod` that gives no more than that. */
const periodEnds = new WeakMap<Date, number>();

/** Whether an entry may have changed at or after a time. A day without a time lasts until its end. */
export function mayHaveChangedSince({ lastmod }: SitemapEntry, since: Date): boolean {
  return !lastmod || lastmod >= since || (periodEnds.get(lastmod) ?? -Infinity) > since.getTime();
}

function lastmodOf(text = ''): Date | undefined {
  const date = dateOf(text);
  if (!date || /:\d\d/.test(text.replace(/[+-]\d\d:\d\d$/, ''))) return date;
  const end = new Date(date);
  if (/^\d{4}$/.test(text)) end.setUTCFullYear(end.getUTCFullYear() + 1);
  else if (/^\d{4}-\d\d$/.test(text)) end.setUTCMonth(end.getUTCMonth() + 1);
  else end.setUTCDate(end.getUTCDate() + 1);
  periodEnds.set(date, end.getTime());
  return date;
}

/** One `<url>` or `<sitemap>` element as an entry, or nothing if it holds no web address. */
export function sitemapEntry(element: HtmlElement): SitemapEntry | undefined {
  const prefix = element.name.slice(0, element.name.indexOf(':') + 1).toLowerCase();
  const parts = element.children.filter(isElement);
  // Its own parts share its prefix or have none, unlike <image:loc>.
  const part = (name: string): string | undefined =>
    firstOf(parts, (each) =>
      [name, prefix + name].includes(each.name.toLowerCase()) ? valueOf(each) : undefined,
    );

  const url = urlOf(part('loc'), element.document.url);
  if (!url) return undefined;
  const priority = Number(part('priority'));
  const frequency = part('changefreq')?.toLowerCase();
  return omitUndefined({
    url,
    lastmod: lastmodOf(part('lastmod')),
    changefreq: FREQUENCIES.find((each) => each === frequency),
    priority: priority >= 0 && priority <= 1 ? priority : undefined,
  });
}
