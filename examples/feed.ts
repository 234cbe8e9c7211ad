// Polls a feed for two seconds, and prints each item once: npx tsx examples/feed.ts
import { takeUntil, timer } from 'rxjs';
import { createSession, newFeedItems, parseFeed, poll } from 'rxscrape';
import { startShop } from './shop/server.js';

const shop = await startShop();
const session = createSession({ cache: true });

await session
  .request(`${shop.url}/feed.xml`)
  .pipe(parseFeed(), poll({ everyMs: 500 }), newFeedItems(), takeUntil(timer(2000)))
  .forEach(({ published, title }) => console.log(published?.toISOString().slice(0, 10), title));
