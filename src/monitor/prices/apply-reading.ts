import { compareMoney, money, subtractMoney, type Money } from '../../read/price/money.js';
import { omitUndefined } from '../../util/omit-undefined.js';
import { checkAlertRules } from './alerts.js';
import type { PriceEventData } from './events.js';
import type { Reading } from './reading.js';
import type { PriceAndStock, WatchState } from './state.js';
import type { Watch } from './watch.js';

const isSamePrice = (a?: Money, b?: Money): boolean =>
  a && b ? compareMoney(a.amount, b.amount) === 0 : a === b;
const isSame = (a: PriceAndStock, b: PriceAndStock): boolean =>
  isSamePrice(a.price, b.price) && a.availability === b.availability;

/** What a reading does to a watch's state, and the events that it causes. */
export function applyReading(
  watch: Watch,
  before: WatchState,
  reading: Reading,
  confirmations: number,
): { state: WatchState; events: PriceEventData[] } {
  // A value that the page omits stays as it was.
  const { matched = before.matched, availability = before.availability } = reading;
  const price = reading.price ? withCurrency(reading.price, before.price) : before.price;
  const identity = { ...before.identity, ...omitUndefined(reading.identity) };
  const known = { ...before, identity, matched, candidate: undefined };
  const now = { price, availability };

  if (before.identity && !isSame(now, before)) {
    const seen = before.candidate && isSame(now, before.candidate) ? before.candidate.seen + 1 : 1;
    if (seen < confirmations) return { state: { ...known, candidate: { ...now, seen } }, events: [] };
  }

  const previous = isSamePrice(price, before.price) ? undefined : before.price;
  const about = omitUndefined({ price, previous, availability, name: identity.name });
  const isFirst = price && !before.price;
  const events: PriceEventData[] = [];
  if (isFirst) events.push({ ...about, type: 'first', price });
  if (price && previous)
    events.push({ ...about, type: 'changed', price, previous, difference: subtractMoney(price, previous) });
  if (availability && availability !== before.availability && (before.identity || !isFirst))
    events.push({
      ...about,
      type: 'availability',
      availability,
      ...omitUndefined({ previousAvailability: before.availability }),
    });

  const { crossed = [], memory = {} } = reading.price && price ? checkAlertRules(watch, before, price) : {};
  const isBack = availability === 'InStock' && (before.availability ?? 'InStock') !== 'InStock';
  for (const rule of watch.backInStock && isBack ? [...crossed, 'backInStock' as const] : crossed)
    events.push({ ...about, type: 'alert', rule });
  return { state: { ...known, ...now, ...memory }, events };
}

/** A page that omits the currency once must not make us forget it, or a switch after that would pass unseen. */
const withCurrency = ({ amount, currency, symbol }: Money, old?: Money): Money =>
  money(amount, currency ?? old?.currency, symbol ?? (currency ? undefined : old?.symbol));
