import { randomUUID } from 'node:crypto';
import { filter, map, merge, tap, type OperatorFunction } from 'rxjs';
import { writeTo, type PriceEvent, type ScrapeError, type Session, type Sink } from 'rxscrape';
import type { Store } from 'rxscrape/store';
import { z } from 'zod';

const Letter = z.object({ key: z.string(), alert: z.looseObject({ id: z.string(), rule: z.string() }) });
type Letter = z.infer<typeof Letter>;

/** The session retries each post, and the key lets the receiver drop one that arrives twice. */
const webhook = (session: Session, url: string): Sink<Letter> => ({
  write: ({ key, alert }) =>
    session.request({ url, json: alert, headers: { 'idempotency-key': key }, idempotent: true }),
});

/** Posts each alert as JSON. It waits in the store until it is delivered, so the next start sends what this one could not. */
export function deliverAlerts(
  store: Store,
  session: Session,
  url: string,
): OperatorFunction<PriceEvent, Letter> {
  const outbox = store.collection('outbox', { schema: Letter, key: 'key' });
  const onError = (error: ScrapeError) =>
    console.error(`An alert is kept for the next start: ${error.message}`);

  return (events$) => {
    const letters$ = events$.pipe(
      filter((event) => event.type === 'alert'),
      map(({ watch, at, ...alert }) => ({
        key: randomUUID(),
        alert: { ...alert, id: watch.id, url: watch.url, at: new Date(at) },
      })),
      writeTo(outbox),
    );
    return merge(outbox.list(), letters$).pipe(
      writeTo(webhook(session, url), { concurrency: 1, onError }),
      tap(({ key, alert }) => {
        outbox.delete(key);
        console.log(`Delivered the ${alert.rule} alert for ${alert.id}`);
      }),
    );
  };
}
