import { words } from '../../words.js';

// Patterns that end in NAME match what `namesOf` gives, and the others match visible text.
const part = (list: string): RegExp => new RegExp(`[- ](?:${list})[- ]`);
const whole = (list: string): RegExp => new RegExp(` (?:${list}) `);

export const TITLE_NAME = part('(?:product|prod|item|goods|pdp)-?(?:name|title)');

export const ASIDE_NAME = part(
  'related|similar|recommend[a-z]*|up-?sells?|cross-?sell[a-z]*|also-(?:bought|like|viewed)|recently[a-z-]*|accessories|' +
    'bought-together|suggest[a-z]*|carousel|swiper|slick-(?:slider|track)|best-?sellers|mini-?(?:cart|basket|bag)|' +
    '(?:header|top|block|drawer|side)-?(?:cart|basket)|cart-(?:drawer|dropdown|preview|total)|(?:mega|main)-?(?:menu|nav)|navbar|' +
    '(?:site|page|main)-footer|announcement|newsletter|cookies?',
);

export const ASIDE_HEADING = new RegExp(
  words(
    '(?:related|similar|recommended|featured) (?:products|items)|you (?:may|might) also|also (?:bought|viewed)|bought together|recently viewed|' +
      'ähnliche (?:artikel|produkte)|kauften auch|produits (?:similaires|associés|apparentés)|aimerez aussi|(?:productos|produtos) (?:relacionados|similares)|' +
      'prodotti (?:correlati|simili)|gerelateerde producten|podobne produkty|(?:похожие|сопутствующие) товары|benzer ürünler|関連商品|相关商品',
  ),
  'iu',
);

export const HIDDEN_NAME = new RegExp(
  `${whole('hidden|hide|is-hidden|d-none(?!.* d-(?:sm|md|lg|xl)-)|ng-hide|invisible|mfp-hide').source}|${part('modal|popup|popover|tooltip').source}`,
);

export const BUY_NAME =
  /add-?to-?(?:cart|bag|basket)|[- ](?:add-?cart|buy-?(?:now|button|btn)|btn-(?:buy|cart)|button-cart)[- ]/;

export const BUY_TEXT = new RegExp(
  words(
    'add to (?:shopping |my )?(?:cart|bag|basket|trolley|order)|buy(?: it)? now|^(?:buy|add)$|pre-?order|in den (?:warenkorb|einkaufswagen)|kaufen|' +
      'au panier|acheter|al carrito|al carro|a la (?:cesta|bolsa)|comprar|ao (?:carrinho|cesto)|al carrello|acquista|in (?:de |mijn )?winkel*|' +
      '^bestellen|i (?:varu|kund|handle|indkøbs)?(?:korg|vagn|kurv)*|^köp|^kjøp|^køb|ostoskoriin|ostukorvi|grozam|krepšelį|do koszyka|kup teraz|' +
      'do košíku|do košíka|koupit|kúpiť|kosárba|[îi]n co[șşs]|u košaricu|u korpu|^kupi|sepete ekle|satın al|в корзину|купить|купити|кошик*|^купи|' +
      'στο καλάθι|السلة|للسلة|سبد خرید|לסל|カートに|購入|加入购物车|加入購物車|立即购买|購買|장바구니|구매하기|vào giỏ|mua ngay|keranjang|ตะกร้า',
  ),
  'iu',
);

export const PRICE_NAME =
  /pric(?:e|ing)|preis|prix|precio|prezz|preco|prijs|[- ](?:prc|pris|cena|cost|money|amount|fiyat|pret|hinta|harga)[- ]/;

export const PRICE_LABEL = new RegExp(
  `${words('price|preis|prix|precio|prezzo|preço|prijs|pris|hinta|hind|kaina|cena|cijena|ár|preț|fiyat*|цена|ціна|стоимость|τιμή|السعر|قیمت|מחיר|価格|价格|價|价|가격|판매가|giá|harga|ราคา')}\\P{L}{0,16}$`,
  'iu',
);

export const CURRENT_NAME = part(
  '(?:sales?|special|final|current|now|new|our|actual|selling|offer|deal|promo|discounted|reduced|main|best)(?:-?price)?|price-?(?:new|now|sale|to-?pay)',
);

/** Shops give these names to the only price, and to the higher of two. */
export const USUAL_NAME = part(
  '(?:orig(?:inal)?|regular|reg|normal|retail|standard|market|initial|full|secondary)-?price|price-(?:\\S*-)?(?:original|regular|standard|normal)',
);

export const LARGE_NAME = part('text-[2-5]?xl|(?<= )h[1-3]|large|big');

/** Savings, fees, instalments and prices by the kilogram. */
export const EXTRA_NAME = part(
  'sav(?:e|ed|ings?)|you-?save|economy|shipping|delivery|postage|freight|instal+ments?|parcel[a-z]*|cuotas?|monthly|financ[a-z]*|' +
    'klarna|afterpay|affirm|emi|credit|(?:unit|base)-?price|price-(?:per-[a-z]+|unit)|per-unit|grundpreis|eco-?(?:tax|part)[a-z]*|' +
    'coupon|voucher|cashback|bonus|points|rewards?|loyalty|warranty|insurance|tiers?|subtotal|addons?|' +
    '(?:members?|club|lowest)-?price|omnibus',
);

export const EXTRA_BEFORE = new RegExp(
  `(?:\\d ?[x×](?: de| of| sans frais| sem juros)?|\\d\\D{0,8}=|(?<!(?<![\\d.,])1)\\+|${words(
    '(?:payments?|instal+ments?) of|as low as|cuotas? (?:sin interés )?de|rate da|fois|每期|up to|under|worth|add (?!to )[\\p{L} ]{3,30} for|' +
      '(?:members?|club)(?: pays?| price)?|with (?:code|coupon|card)|30 (?:days|Tagen?|jours|días|dias|giorni|dagen|dagarna|dn[iíůy]*)[\\p{L} ]{0,20}|' +
      '(?:shipping|delivery|versand*|livraison|envío|frete|spedizione|verzending|доставка)[\\p{L} ]{0,20}',
  )})[^\\p{L}\\d]{0,3}$`,
  'iu',
);

export const EXTRA_AFTER = new RegExp(
  `^[ *]{0,2}(?:\\/|${words('per|a|pro|par|por|al|im|за|в')}) ?(?:1|100)? ?${words(
    'mo|mth|month|week|wk|monat|mois|mes|mês|mese|maand|мес*|kg|g|l|ml|litre|liter|oz|ounce|fl oz|count',
  )}|^ ?${words('mtl|monatlich|monthly|(?:à vista )?(?:no|com|via) (?:pix|boleto)')}`,
  'iu',
);

export const SKU_LABEL = new RegExp(
  `${words(
    'sku|(?:item|product|article|stock|listing|ad|post|lot|catalog(?:ue)?) ?(?:code|number|no|id|#)|art(?:ikel)?.?[- ]?(?:nr|nummer)|r[ée]f(?:[ée]rence|erencia|erência)?|' +
      'c[óo]d(?:igo|ice)?(?: (?:prodotto|articolo|del? producto|do produto))?|k[óo]d(?: produktu| zboží| tovaru)?|varenummer|tuotenumero|cikkszám|' +
      'ürün kodu|артикул|код(?: товара| товару)?|商品番号|商品コード|商品編號|商品编号|상품번호',
  )}[ .:：#№]{1,4}((?=[\\w./-]{0,30}\\d)[a-z\\d][\\w./-]{1,38}[a-z\\d])`,
  'iu',
);

const TAXES = 'vat|tax|gst|mwst|ust|tva|iva|btw|moms|mva|alv|dph|áfa|ндс|kdv';

export const TAX = new RegExp(words(`${TAXES}|ht|ttc|netto|brutto|税込|税抜|税別`), 'iu');

export const UNTAXED = new RegExp(
  words(
    `(?:ex|e[xk][ck]?[ls]*|without|plus|zzgl|ohne|hors|sin|sem|bez|utan|без|\\+).? ?(?:${TAXES})|ht|netto|税抜|税別`,
  ),
  'iu',
);

/** The name of a form field or an attribute that holds a product's number. */
export const NUMBER_NAME = /sku|prod|item|article|goods|listing|^(?:data-)?p?id$/i;
