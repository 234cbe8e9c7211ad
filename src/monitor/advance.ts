import { compareMoney, money, subtractMoney, type Money } from '../read/price/money.js';
import { present } from '../read/present.js';
import { judgePrice } from './alerts.js';
import type { News } from './events.js';
import type { Reading } from './reading.js';
import type { Standing, WatchState } from './state.js';
import type { Watch } from './watch.js';

const isSamePrice = (a?: Money, b?: Money): boolean =>
  a && b ? compareMoney(a.amount, b.amount) === 0 : a === b;
const isSame = (a: Standing, b: Standing): boolean =>
  isSamePrice(a.price, b.price) && a.availability === b.availability;

/** What a reading does to a watch's state, and what there is to tell of it. */
export function advance(
  watch: Watch,
  before: WatchState,
  reading: Reading,
  confirmations: number,
): { state: WatchState; news: News[] } {
  // What a page leaves unsaid stays as it was.
  const { matched = before.matched, availability = before.availability } = reading;
  const price = reading.price ? withCurrency(reading.price, before.price) : before.price;
  const identity = { ...before.identity, ...present(reading.identity) };
  const known = { ...before, identity, matched, candidate: undefined };
  const now = { price, availability };

  if (before.identity && !isSame(now, before)) {
    const seen = before.candidate && isSame(now, before.candidate) ? before.candidate.seen + 1 : 1;
    if (seen < confirmations) return { state: { ...known, candidate: { ...now, seen } }, news: [] };
  }

  const previous = isSamePrice(price, before.price) ? undefined : before.price;
  const about = present({ price, previous, availability, name: identity.name });
  const isFirst = price && !before.price;
  const news: News[] = [];
  if (isFirst) news.push({ ...about, type: 'first', price });
  if (price && previous)
    news.push({ ...about, type: 'changed', price, previous, difference: subtractMoney(price, previous) });
  if (availability && availability !== before.availability && (before.identity || !isFirst))
    news.push({
      ...about,
      type: 'availability',
      availability,
      ...present({ previousAvailability: before.availability }),
    });

  const { crossed = [], memory = {} } = reading.price && price ? judgePrice(watch, before, price) : {};
  const isBack = availability === 'InStock' && (before.availability ?? 'InStock') !== 'InStock';
  for (const rule of watch.backInStock && isBack ? [...crossed, 'backInStock' as const] : crossed)
    news.push({ ...about, type: 'alert', rule });
  return { state: { ...known, ...now, ...memory }, news };
}

/** A page that omits the currency once must not make us forget it, or a switch after that would pass unseen. */
const withCurrency = ({ amount, currency, symbol }: Money, old?: Money): Money =>
  money(amount, currency ?? old?.currency, symbol ?? (currency ? undefined : old?.symbol));
