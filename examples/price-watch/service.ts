import { connect, EMPTY, lastValueFrom, merge, Subject, takeUntil } from 'rxjs';
import { createSession, monitorPrices, writeTo, type Watch } from 'rxscrape';
import { openStore } from 'rxscrape/store';
import { createBoard } from './board.js';
import { servePage } from './server.js';
import { deliverAlerts } from './webhook.js';

export interface Settings {
  watches: Watch[];
  everyMs: number;
  store: string;
  port: number;
  webhook?: string;
}

/** How long the alerts that are on their way may take once we are told to stop. */
const GRACE_MS = 2000;

/** The monitor feeds the page and the webhook, and remembers in the store. */
export async function startService({ watches, everyMs, ...settings }: Settings) {
  const store = openStore(settings.store);
  const history = store.priceHistory();
  const shops = createSession();
  const hooks = createSession({ robots: 'ignore', retry: { retries: 6, baseMs: 500 } });
  const events$ = monitorPrices(shops, watches, { everyMs, history });
  const board = createBoard(store, watches);
  const stop$ = new Subject<void>();

  const deliver = settings.webhook ? deliverAlerts(store, hooks, settings.webhook) : () => EMPTY;
  const page = await servePage(settings.port, board.views$);
  const work$ = events$.pipe(
    takeUntil(stop$),
    connect((shared$) => merge(shared$.pipe(writeTo(board)), deliver(shared$))),
  );

  return {
    url: page.url,
    stop: (): void => {
      stop$.next();
      setTimeout(() => void hooks.close(), GRACE_MS).unref();
    },
    stopped: lastValueFrom(work$, { defaultValue: undefined }).finally(async () => {
      page.close();
      store.close();
      await Promise.all([shops.close(), hooks.close()]);
    }),
  };
}
