import { escapeText } from 'entities/escape';
import { readHtml } from '../../markup/read-html.js';
import { resolveLink } from '../../markup/resolve-url.js';
import { normalizeSpace } from '../../markup/text.js';
import { detach } from '../../util/detach.js';
import { omitUndefined } from '../../util/omit-undefined.js';
import { safeHtml } from '../article/sanitize-html.js';
import { unambiguousDate } from '../date.js';
import type { FeedItem } from './feed.js';

/** A piece of writing in a feed, with what its links are resolved against. */
export interface RichText {
  text(): string | undefined;
  html(): string | undefined;
}

/** Prose that is plain text. */
export const fromPlainText = (text: string): RichText => ({
  text: () => normalizeSpace(text) || undefined,
  html: () => detach(escapeText(text.trim()).replace(/\r?\n/g, '<br>')) || undefined,
});

/** Prose that is HTML. */
export function fromHtml(markup: string, base: string | undefined): RichText {
  if (!/[<&]/.test(markup)) return fromPlainText(normalizeSpace(markup));
  const fragment = readHtml(markup, { fragment: true });
  return {
    text: () => fragment.text() || undefined,
    html: () => safeHtml(fragment, (href) => resolveLink(href, { baseUrl: base })) || undefined,
  };
}

/** An absolute web URL. Scripts and local files are never links of a feed. */
export function urlOf(href: string | undefined, base?: string): string | undefined {
  const url = href?.trim() ? resolveLink(href.trim(), { baseUrl: base }) : undefined;
  return url?.startsWith('http') ? url : undefined;
}

/** A date of a feed or sitemap. The W3C form may stop after the year or the month. */
export function dateOf(text = ''): Date | undefined {
  const [, year, month = '-01'] = /^(\d{4})(-\d\d)?$/.exec(text) ?? [];
  return unambiguousDate(year ? `${year}${month}-01` : text)?.date;
}

/** The texts that say something, each once. */
export const distinctTexts = (texts: (string | undefined)[]): string[] => [
  ...new Set(texts.filter((text): text is string => !!text)),
];

/** The files that have an address, each once. */
export function enclosuresOf(
  files: { url?: string; type?: string; size?: unknown }[],
): FeedItem['enclosures'] {
  const found = new Map<string, FeedItem['enclosures'][number]>();
  for (const { url, type, size } of files) {
    // Publishers write 0 for a size that they do not know.
    const bytes = Number.isSafeInteger(Number(size)) && Number(size) > 0 ? Number(size) : undefined;
    if (url && !found.has(url)) found.set(url, omitUndefined({ url, type: type || undefined, bytes }));
  }
  return [...found.values()];
}

/** How many of a feed's authors are copied to each item that names none. */
export const MAX_INHERITED_AUTHORS = 20;
