import { auditTime, map, shareReplay, startWith, Subject, tap, type Observable } from 'rxjs';
import type { PriceEvent, Watch } from 'rxscrape';
import type { Store } from 'rxscrape/store';
import { z } from 'zod';

const Name = z.object({ id: z.string(), name: z.string() });
const Notice = z.object({
  type: z.enum(['alert', 'failed']),
  id: z.string(),
  at: z.number(),
  text: z.string(),
});

const SHOWN = { points: 40, notices: 5 };

/** What the page shows. It is a sink for the monitor's events, and all of it is in the store. */
export function createBoard(store: Store, watches: Watch[]) {
  const history = store.priceHistory();
  const names = store.collection('names', { schema: Name, key: 'id' });
  // Only a watch's latest notice of each kind is kept, so a shop that is down for a year fills no disk.
  const notices = store.collection('notices', {
    schema: Notice,
    key: ({ id, text }) => `${id} ${text.replace(/\d+/g, '')}`,
  });
  const changes = new Subject<void>();

  const latest = (type: 'alert' | 'failed') => [
    ...notices.iterate({ where: { type }, orderBy: { at: 'desc' }, limit: SHOWN.notices }),
  ];

  const view = () => ({
    products: watches.map(({ id, url, below }) => ({
      id,
      url,
      below: typeof below === 'object' ? below.amount : below,
      name: names.get(id)?.name ?? id,
      points: history.points(id, { limit: SHOWN.points }),
    })),
    alerts: latest('alert'),
    failures: latest('failed'),
  });

  function write(event: PriceEvent): Observable<unknown> {
    const {
      watch: { id },
      at,
      name = id,
    } = event;
    const kept =
      event.type === 'alert' || event.type === 'failed'
        ? notices.write({ type: event.type, id, at, text: textOf(event) })
        : names.write({ id, name });
    return kept.pipe(tap({ complete: () => changes.next() }));
  }

  return {
    write,
    views$: changes.pipe(
      auditTime(50),
      startWith(0),
      map(view),
      shareReplay({ bufferSize: 1, refCount: true }),
    ),
  };
}

function textOf(event: Extract<PriceEvent, { type: 'alert' | 'failed' }>): string {
  if (event.type === 'failed') return event.error.message;
  const now = `${event.price?.amount ?? ''} ${event.price?.currency ?? ''}`;
  return {
    below: `Under your target, at ${now}`,
    dropPercent: `Down ${event.watch.dropPercent ?? 0}% or more, to ${now}`,
    newLow: `A new low of ${now}`,
    backInStock: 'Back in stock',
  }[event.rule];
}
