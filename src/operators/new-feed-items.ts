import { createHash } from 'node:crypto';
import { defer, mergeMap, type OperatorFunction } from 'rxjs';
import { checkOptions } from '../options/check.js';
import { is } from '../options/rules.js';
import type { Feed, FeedItem } from '../read/feed/feed.js';

/** Options of {@link newFeedItems}. */
export interface NewFeedItemsOptions {
  /** Take the items of the first feed as known, and emit only later ones. Default: `false`. */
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
  const isRecent = (item: FeedItem): boolean => !since || (dateOf(item) ?? since) >= since;

  return (feeds) =>
    defer(() => {
      // A set keeps its order, so its first keys are those seen longest ago.
      const seen = new Set<string>();
      let room = remember;

      function unseen(feed: Feed): FeedItem[] {
        const fresh = feed.items.filter((item) => {
          const key = keyOf(item, feed);
          const isKnown = seen.delete(key);
          seen.add(key);
          return !isKnown;
        });
        // A feed that is empty for a moment must not wipe the memory.
        room = Math.max(room, remember + feed.items.length);
        for (const key of seen) {
          if (seen.size <= room) break;
          seen.delete(key);
        }
        return fresh;
      }

      return feeds.pipe(
        mergeMap((feed, index) => {
          const fresh = unseen(feed);
          return skipFirst && index === 0 ? [] : oldestFirst(fresh.filter(isRecent));
        }),
      );
    });
}

const dateOf = ({ published, updated }: FeedItem): Date | undefined => published ?? updated;

// Feeds put their newest item first, which settles the order where dates do not.
function oldestFirst(items: FeedItem[]): FeedItem[] {
  const reversed = items.toReversed();
  return items.every(dateOf) ? reversed.sort((a, b) => Number(dateOf(a)) - Number(dateOf(b))) : reversed;
}

function keyOf({ id, link, title, content, enclosures }: FeedItem, feed: Feed): string {
  // An id such as "17" is unique only within its site. Without an id, several items may share one link.
  const parts = id
    ? [id, id.includes(':') || (feed.link ?? feed.title)]
    : [link, title ?? content, enclosures[0]?.url];
  return createHash('sha256').update(JSON.stringify(parts)).digest().toString('latin1', 0, 12);
}
