import { words } from '../words.js';

const label = (list: string): RegExp => new RegExp(`${words(list)}[^\\p{L}\\d]{0,4}$`, 'iu');
const tail = (list: string): RegExp => new RegExp(`^[ (*]{0,3}${words(list)}`, 'iu');

const FORMER =
  'was|rrp|msrp|srp|mrp|m.r.p|(?:list|regular|original|old|retail|previous|normal|market|reg.?) price|list|reg|regularly|' +
  'originally|previously|compare at(?: price)?|before|uvp|statt|vorher|bisher|(?:alter|normaler|ursprünglicher) preis|' +
  'au lieu de|ancien prix|prix (?:conseillé|public|habituel|barré|initial|de base)|avant|antes|precio (?:anterior|habitual|normal|regular|original)|' +
  'preço (?:normal|antigo)|anziché|invece di|prezzo di listino|adviesprijs|normale prijs|ord.? ?pris|førpris|' +
  'běžná cena|původní cena|bežná cena|pôvodná cena|stara cena|cena regularna|старая цена|было|原价|原價|通常価格|建議售價|市场价|定価|参考価格|정가|소비자가|' +
  'メーカー希望小売価格|eski fiyat|piyasa fiyatı|preț vechi|eredeti ár|стара ціна|стара цена|giá (?:thị trường|gốc|niêm yết|cũ)|harga normal|ราคาปกติ';

const CURRENT =
  'now(?: only)?|(?:sale|special|our|your|offer|current|deal) price|sale|jetzt(?: nur)?|sonderpreis|verkaufspreis|maintenant|' +
  'prix (?:réduit|soldé|spécial)|ahora|precio (?:de oferta|especial)|por|agora|ora|nu|voor|nå|teraz|nyní|naše cena|стало|现价|特價|特価';

// What an auction began at, and what it stands at.
const OPENING =
  '(?:start(?:ing)?|opening|reserve) (?:bid|price)|estimate|startpreis|startgebot|mise à prix|prix de départ|(?:precio|puja) (?:de salida|inicial)|' +
  'lance inicial|base d.asta|prezzo di partenza|startbod|startprijs|utropspris|utgångspris|cena wywoławcza|vyvolávací cena|начальная цена|開始価格|開始時の価格|起拍价|起標價';
const BID =
  '(?:current|highest|high|winning|leading|top|latest) bid|aktuelles gebot|höchstgebot|enchère (?:actuelle|en cours)|(?:puja|oferta) actual|' +
  'lance atual|offerta (?:attuale|corrente)|(?:huidig|hoogste) bod|(?:högsta|ledande) bud|aktualna oferta|текущая ставка|現在価格|当前价|目前出價';

const EXTRA =
  'save(?: up to)?|savings?|discount|coupon|cashback|shipping|delivery|postage|deposit|(?:orders?|spend) (?:over|above|of)|over|' +
  'sparen|ersparnis|rabatt|versand(?:kosten)?|économisez|économie(?: de)?|livraison|éco-?part*|dont|ahorras?|ahorro|envío|economize|frete|' +
  'risparmi*|spedizione|bespaar*|ušetříte|ušetríte|sleva|oszczędzasz|экономия|скидка|доставка|送料|' +
  'spar[ae]?|du sparar|säästät?|megtakarítás|economis*|kazanc*|kargo|економія|знижка|спестявате|κερδίζετε|tiết kiệm|hemat|ประหยัด|节省|立省|运费|運費|적립금|배송비';

const EXTRA_AFTER =
  'off|discount|cashback|coupon|shipping|delivery|postage|deposit|rabatt|gespart|sparen|versand(?:kosten)?|pfand|korting|' +
  "de (?:réduction|remise|descuento|desconto)|d'éco*|di sconto|引き";

/** What the words beside an amount say it is. */
export type Role = 'current' | 'former' | 'extra' | 'opening' | 'bid';

const BEFORE: [Role, RegExp][] = [
  ['opening', label(OPENING)],
  ['bid', label(BID)],
  ['former', label(FORMER)],
  ['extra', label(EXTRA)],
  ['current', label(CURRENT)],
];
const AFTER = tail(EXTRA_AFTER);

const FREE_DELIVERY = label(
  'free (?:shipping|delivery|postage)|(?:kostenloser|gratis) versand|livraison (?:gratuite|offerte)|(?:envío|frete) gr[aá]tis|' +
    'spedizione gratuita|gratis verzending|бесплатная доставка',
);

/** Whether the words before an amount promise free delivery, so that the amount is not its cost. */
export const isAfterFreeDelivery = (before: string): boolean => FREE_DELIVERY.test(before);

/** The role of an amount, from the words before and after it. */
export function roleOf(before: string, after: string): Role | undefined {
  // In "$20 Shipping: $5", the word labels the next amount.
  if (AFTER.test(after) && !/^(?! off)\D{0,20}(?::|\p{L} \p{Sc})/u.test(after)) return 'extra';
  return isAfterFreeDelivery(before) ? undefined : BEFORE.find(([, pattern]) => pattern.test(before))?.[0];
}

/** Matches what follows a number that counts or measures something else than money. */
export const UNIT = new RegExp(
  `^ ?(?:[%‰°×折期件個个개]|${words(
    'x|[mk]g|[mc]l|[mck]?m|lbs?|oz|ft|inch*|[kmgt]b|pcs|pieces?|packs?|items?|units?|left|sold|in stock|available|' +
      'reviews?|ratings?|stars?|hours?|days?|weeks?|months?|years?|percent|stück|stk|szt|ks|шт|[кмс]?м|к?г|м?л|уп',
  )})`,
  'iu',
);

/** Matches a text that says that something costs nothing, and is not about its delivery. */
export const FREE = new RegExp(
  `^(?:[\\p{L} ]{1,20}: ?)?\\P{L}{0,3}(?:(?:it's|for|now|get it|price) )?(?:free(?: of charge| to play| download)?|gratis|grátis|gratuit[eoa]?|` +
    'kostenlos|kostenfrei|zdarma|zadarmo|za darmo|bezpłatn[aey]|ingyenes|ilmainen|ücretsiz|бесплатно|безкоштовно|δωρεάν|' +
    'مجاني|مجانا|رایگان|חינם|無料|免费|免費|무료|ฟรี|miễn phí)\\P{L}{0,3}$',
  'iu',
);
