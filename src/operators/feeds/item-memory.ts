import { createHash } from 'node:crypto';
import type { Feed, FeedItem } from '../../read/feed/feed.js';

/**
 * Returns a function that gives the items of a feed that it has not been shown before. An item is known by its id,
 * so an edit is not new. But once a feed has given one id to different stories, those are known by their content.
 */
export function createItemMemory(remember: number): (feed: Feed) => FeedItem[] {
  // From an item's key to the key of its content. A map keeps its order, so its first keys were seen longest ago.
  const seen = new Map<string, string>();
  const sharedIds = new Set<string>();
  let capacity = remember;

  function markSharedIds(items: { id?: string; content: string }[]): void {
    const contents = new Map<string, string>();
    for (const { id, content } of items) {
      if (id === undefined || sharedIds.has(id)) continue;
      if ((contents.get(id) ?? content) === content) {
        contents.set(id, content);
        continue;
      }
      sharedIds.add(id);
      // The story that had this id to itself until now is still known.
      const earlier = seen.get(id);
      if (seen.delete(id) && earlier) seen.set(id + earlier, earlier);
    }
  }

  return (feed) => {
    const items = feed.items.map((item) => ({ item, id: idOf(item, feed), content: contentOf(item) }));
    markSharedIds(items);
    const fresh = items.filter(({ id, content }) => {
      const key = id === undefined ? content : sharedIds.has(id) ? id + content : id;
      const isKnown = seen.delete(key);
      seen.set(key, content);
      return !isKnown;
    });
    // A feed that is empty for a moment must not wipe the memory.
    capacity = Math.max(capacity, remember + items.length);
    for (const keys of [seen, sharedIds])
      for (const key of keys.keys()) {
        if (keys.size <= capacity) break;
        keys.delete(key);
      }
    return fresh.map(({ item }) => item);
  };
}

const hash = (parts: unknown[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest().toString('latin1', 0, 12);

// An id such as "17" is unique only within its site.
const idOf = ({ id }: FeedItem, feed: Feed): string | undefined =>
  id ? hash([id, id.includes(':') || (feed.link ?? feed.title)]) : undefined;

// Several items may share one link.
const contentOf = ({ link, title, content, enclosures }: FeedItem): string =>
  hash([link, title ?? content, enclosures[0]?.url]);
