import { compareMoney, money, sameCurrency, type Money } from '../price/money.js';
import type { Offer, Product } from './product.js';
import type { ShownPrice } from './shown/prices.js';

/** A price, and where it came from. */
export interface Finding {
  readonly price: Money;
  readonly source: Product['source'];
  readonly offer?: Offer;
}

/** The score from which a shown amount is believed when nothing is declared. */
const CREDIBLE = 6;
/** The same, on a page that declares a product and shows no other amount that could be its price. */
const UNCONTESTED = 5;
/** The score from which it is believed against what is declared. */
const PLAIN_TO_SEE = 8.5;
/** How far a declared amount may trail the best one shown, and still be the price. */
const BENEFIT_OF_DOUBT = 3;

/** The price to report: the declared one that the page bears out, or else the one that it plainly shows. */
export function currentPrice(accounts: Product[], shown: ShownPrice[]): Finding | undefined {
  const declared = accounts.flatMap(({ offers, source }) =>
    byAppeal(offers).flatMap((offer) => (offer.price ? { price: offer.price, source, offer } : [])),
  );
  const current = shown.filter(({ former }) => !former);
  const [best] = current;

  if (declared.length === 0) {
    const rival = current.find(({ price }) => price.amount !== best?.price.amount);
    const isContested = !!rival && rival.score > CREDIBLE - BENEFIT_OF_DOUBT;
    const needed = accounts.length > 0 && !isContested ? UNCONTESTED : CREDIBLE;
    const isCredible = best && best.score >= needed && (best.asked || accounts.length > 0);
    return isCredible ? { price: best.price, source: 'page' } : undefined;
  }

  for (const { price, score } of current.slice(0, 20)) {
    if (score < Math.max(CREDIBLE, best?.score ?? 0) - BENEFIT_OF_DOUBT) break;
    const match = declared.find((each) => isSame(each.price, price));
    if (match) return { ...match, price: merged(match.price, price) };
  }
  const [first] = declared;
  if (!best || !first || !overrules(best, first.price, shown)) return first;
  const price = sameCurrency(best.price, first.price) ? merged(best.price, first.price) : best.price;
  return { price, source: 'page' };
}

/** Whether a shown amount is the declared one brought up to date, and not some other amount on the page. */
function overrules(best: ShownPrice, declared: Money, shown: ShownPrice[]): boolean {
  const ratio = Number(best.price.amount) / Number(declared.amount);
  const isReplaced = ratio < 1 && shown.some(({ former, price }) => former && isSame(price, declared));
  // Shops declare cents for whole units, and copy the dot that parts thousands.
  const isMisprinted = [0.01, 100, 1000].some((factor) => Math.abs(ratio / factor - 1) < 1e-9);
  const isUnrounded = Math.abs(Number(best.price.amount) - Number(declared.amount)) < 0.006;
  if (isReplaced || isMisprinted || isUnrounded) return best.score >= CREDIBLE;
  const isPlausible = !sameCurrency(best.price, declared) || (ratio > 1 / 3 && ratio < 3);
  return best.score >= PLAIN_TO_SEE + (isPlausible ? 0 : 2);
}

const isSame = (a: Money, b: Money): boolean => sameCurrency(a, b) && compareMoney(a, b) === 0;

const merged = (main: Money, other: Money): Money =>
  money(
    main.amount,
    main.currency ?? other.currency,
    main.symbol ?? (main.currency ? undefined : other.symbol),
  );

/** What can be bought before what cannot, and then the cheapest in the first offer's currency. */
function byAppeal(offers: Offer[]): Offer[] {
  const currency = offers.find(({ price }) => price)?.price?.currency;
  const flaws = ({ availability, price }: Offer): number =>
    2 * Number(price?.currency !== currency) +
    Number(availability === 'OutOfStock' || availability === 'Discontinued');
  return offers.toSorted(
    (a, b) => flaws(a) - flaws(b) || Number(a.price?.amount ?? 0) - Number(b.price?.amount ?? 0),
  );
}
