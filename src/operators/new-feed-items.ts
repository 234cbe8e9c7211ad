import { defer, mergeMap, type OperatorFunction } from 'rxjs';
import { checkOptions } from '../options/check.js';
import { is } from '../options/rules.js';
import type { Feed, FeedItem } from '../read/feed/feed.js';
import { createItemMemory } from './feeds/item-memory.js';

const DAY_MS = 86_400_000;

/** Options of {@link newFeedItems}. */
export interface NewFeedItemsOptions {
  /** Skip the items of the first feed, and emit only later ones. Default: `false`. */
  skipFirst?: boolean;
  /** Leave out items dated before this, such as the time of the last run. Undated items stay. Default: none. */
  since?: Date;
  /** How many items to remember beyond the length of the longest feed. Default: 10,000. */
  remember?: number;
}

/**
 * Emits each item of a stream of feeds once, oldest first. It keeps a short hash of each item, and forgets those
 * that left the feed longest ago, so it can run for ever.
 *
 * ```text
 * feeds  -F----G----G-    F holds b, a; G holds c, b
 * items  -(ab)-c------
 * ```
 *
 * @example
 * session.request(url).pipe(parseFeed(), poll({ everyMs: 600_000 }), newFeedItems());
 */
export function newFeedItems(options: NewFeedItemsOptions = {}): OperatorFunction<Feed, FeedItem> {
  checkOptions('newFeedItems', options, { skipFirst: is.boolean, since: is.date, remember: is.count });
  const { skipFirst = false, since, remember = 10_000 } = options;
  const isRecent = (item: FeedItem): boolean => {
    const date = dateOf(item);
    return !since || !date || latestTimeOf(date) >= since.getTime();
  };

  return (feeds) =>
    defer(() => {
      const unseen = createItemMemory(remember);
      return feeds.pipe(
        mergeMap((feed, index) => {
          const fresh = unseen(feed);
          return skipFirst && index === 0 ? [] : oldestFirst(fresh.filter(isRecent));
        }),
      );
    });
}

const dateOf = ({ published, updated }: FeedItem): Date | undefined => published ?? updated;

// A date without a time is read as midnight, but may mean any time of that day.
const latestTimeOf = (date: Date): number =>
  date.getTime() + (date.getTime() % DAY_MS === 0 ? DAY_MS - 1 : 0);

// Feeds put their newest item first, which settles the order where dates do not.
function oldestFirst(items: FeedItem[]): FeedItem[] {
  const reversed = items.toReversed();
  return items.every(dateOf) ? reversed.sort((a, b) => Number(dateOf(a)) - Number(dateOf(b))) : reversed;
}
