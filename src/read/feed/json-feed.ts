import { normalizeSpace } from '../../markup/text.js';
import { firstOf } from '../../util/first-of.js';
import { isRecord } from '../../util/is-record.js';
import { omitUndefined } from '../../util/omit-undefined.js';
import type { Feed, FeedItem } from './feed.js';
import {
  dateOf,
  distinctTexts,
  enclosuresOf,
  fromHtml,
  MAX_INHERITED_AUTHORS,
  fromPlainText,
  urlOf,
} from './values.js';

type Json = Partial<Record<string, unknown>>;

const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : [value]);
const stringOf = (value: unknown): string =>
  typeof value === 'string' || typeof value === 'number' ? String(value) : '';
const textOf = (value: unknown): string | undefined => normalizeSpace(stringOf(value)) || undefined;

/** A JSON Feed of version 1 or 1.1, or nothing for other JSON. */
export function jsonFeed(json: unknown, url: string | undefined): Feed | undefined {
  if (!isRecord(json)) return undefined;
  const isFeed =
    stringOf(json.version).includes('jsonfeed.org') ||
    (Array.isArray(json.items) && (json.version ?? json.feed_url ?? json.home_page_url) !== undefined);
  if (!isFeed) return undefined;
  const base = url ?? urlOf(textOf(json.feed_url)) ?? urlOf(textOf(json.home_page_url));
  const authors = authorsOf(json).slice(0, MAX_INHERITED_AUTHORS);
  return omitUndefined<Feed>({
    format: 'json',
    title: textOf(json.title),
    description: textOf(json.description),
    link: urlOf(textOf(json.home_page_url), base),
    next: urlOf(textOf(json.next_url), base),
    language: textOf(json.language),
    image: urlOf(textOf(json.icon), base),
    items: listOf(json.items)
      .filter(isRecord)
      .map((item) => itemOf(item, base, authors)),
  });
}

function itemOf(item: Json, base: string | undefined, feedAuthors: string[]): FeedItem {
  const urlIn = (...values: unknown[]): string | undefined =>
    firstOf(values, (value) => urlOf(textOf(value), base));
  const link = urlIn(item.url, item.external_url) ?? urlOf(textOf(item.id));
  const authors = authorsOf(item);
  return omitUndefined({
    id: textOf(item.id),
    title: textOf(item.title),
    link,
    published: dateOf(textOf(item.date_published)),
    updated: dateOf(textOf(item.date_modified)),
    summary: textOf(item.summary),
    content:
      fromHtml(stringOf(item.content_html), link ?? base).html() ??
      firstOf([item.content_text, item.summary], (text) => fromPlainText(stringOf(text)).html()),
    image: urlIn(item.image, item.banner_image),
    authors: authors.length > 0 ? authors : [...feedAuthors],
    categories: distinctTexts(listOf(item.tags).map(textOf)),
    enclosures: enclosuresOf(
      listOf(item.attachments)
        .filter(isRecord)
        .map((file) => ({
          url: urlIn(file.url),
          type: textOf(file.mime_type),
          size: textOf(file.size_in_bytes),
        })),
    ),
  });
}

const authorsOf = ({ authors, author }: Json): string[] =>
  distinctTexts(listOf(authors ?? author).map((each) => textOf(isRecord(each) ? each.name : each)));
