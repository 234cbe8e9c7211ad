import type { Page } from '../../http/page.js';
import type { Comparison } from '../check.js';
import { digest, pageKey } from '../digest.js';
import { diffText } from './diff.js';
import { checkNotOutage, isLongPage, type KnownPage } from './outage.js';
import { readText } from './read-text.js';
import { isSameText, withoutSpace } from './same-text.js';
import type { PageEvent, PageWatch } from './watch.js';

/** All that a page watch remembers. It is saved as JSON, so it is part of the store's format: only ever add to it. */
interface PageState {
  readonly subject: string;
  readonly known?: KnownPage;
  /** A change that waits to be confirmed. */
  readonly candidate?: { readonly digest: string; readonly seen: number };
}

export const subjectOf = ({ url, selector = [], ignore = [] }: PageWatch): string =>
  digest([new URL(url).href, [selector].flat(), [ignore].flat().map(String)]);

export function comparePage(
  page: Page,
  watch: PageWatch,
  { subject, known, candidate }: PageState,
  confirmations: number,
): Comparison<PageEvent> {
  const { text, format, title, wholeText } = readText(page, watch);
  const now = { text, format, page: pageKey(watch.url, page.url), isInLongPage: isLongPage(wholeText) };
  const result = (state: Omit<PageState, 'subject'>, ...events: Comparison<PageEvent>['events']) => ({
    state: { subject, ...state },
    events,
    name: title,
  });

  if (!known) return result({ known: now }, { type: 'first', text });
  if (isSameText(known.text, text)) return result({ known: now });
  checkNotOutage(page, watch, known, now, wholeText);

  const hash = digest(withoutSpace(text));
  const seen = candidate?.digest === hash ? candidate.seen + 1 : 1;
  if (seen < confirmations) return result({ known, candidate: { digest: hash, seen } });
  return result({ known: now }, { type: 'changed', text, diff: diffText(known.text, text) });
}
