import { words } from '../words.js';
import type { Availability } from './product.js';

const TERMS: Record<Availability, string> = {
  InStock: 'instock instoreonly onlineonly limitedavailability madetoorder available availablefororder true',
  OutOfStock: 'outofstock soldout sold oos reserved unavailable notavailable false',
  PreOrder: 'preorder presale pending',
  BackOrder: 'backorder',
  Discontinued: 'discontinued',
};

// In order, since "not in stock" holds "in stock".
const PHRASES: [Availability, string][] = [
  ['Discontinued', 'discontinued|снят с производства'],
  [
    'OutOfStock',
    'out of stock|sold out|not in stock|(?:currently|temporarily) (?:unavailable|not available)|no longer available|^unavailable|^not available$|' +
      'ausverkauft|nicht (?:mehr )?(?:verfügbar|lieferbar|auf lager|vorrätig)|rupture de stock|épuisé|indisponible|plus disponible|' +
      'agotado|sin stock|no disponible|esgotado|indisponível|esaurito|non disponibile|uitverkocht|niet (?:op voorraad|leverbaar)|' +
      'slutsåld|slut i lager|ej i lager|udsolgt|utsolgt|ikke på lager|loppuunmyyty|niedostępny|brak w magazynie|vyprodáno|vypredané|' +
      'není skladem|nie je (?:skladom|na sklade)|elfogyott|stoc epuizat|tükendi|stokta yok|нет в наличии|немає в наявності|' +
      'εξαντλήθηκε|غير متوفر|ناموجود|在庫切れ|在庫なし|売り切れ|缺货|缺貨|售完|품절|hết hàng|stok habis',
  ],
  ['PreOrder', 'pre-?order|vorbestell*|précommande*|preventa|pré-venda|preordin*|предзаказ'],
  ['BackOrder', 'back-?order*|под заказ'],
  [
    'InStock',
    '(?<!back |when )in stock|auf lager|sofort (?:lieferbar|verfügbar)|vorrätig|en stock|em estoque|em stock|disponibile|op voorraad|i lager|på lager|' +
      'varastossa|w magazynie|skladem|skladom|raktáron|[îi]n stoc|stokta|в наличии|в наявності|在庫あり|有货|còn hàng',
  ],
];

let patterns: [Availability, RegExp][] | undefined;

/** What a line of a page says about stock. */
export function availabilityIn(text: string): Availability | undefined {
  patterns ??= PHRASES.map(([availability, list]) => [availability, new RegExp(words(list), 'iu')]);
  return patterns.find(([, pattern]) => pattern.test(text))?.[0];
}

/** What a value of structured data says about stock, be it a schema.org URL, a bare term or plain words. */
export function toAvailability(value: string | undefined): Availability | undefined {
  if (value === undefined) return undefined;
  const term = value
    .slice(-100)
    .replace(/^.*[/#:](?=.)/, '')
    .replace(/[^a-z]/gi, '')
    .toLowerCase();
  const known = Object.entries(TERMS).find(([, terms]) => terms.split(' ').includes(term));
  return (known?.[0] as Availability | undefined) ?? availabilityIn(value.slice(0, 200));
}

/** The most hopeful of several answers: a product is in stock while any size of it is. */
export const bestAvailability = (all: (Availability | undefined)[]): Availability | undefined =>
  (['InStock', 'PreOrder', 'BackOrder', 'OutOfStock', 'Discontinued'] as const).find((each) =>
    all.includes(each),
  );
