import { readHtml, readProduct } from 'rxscrape';

const URL = 'https://shop.example/p/kettle';
const json = (data) => `<script type="application/ld+json">${JSON.stringify(data)}</script>`;
const offer = (price, more = {}) => ({ '@type': 'Offer', price, priceCurrency: 'USD', ...more });
const kettle = (more) => ({ '@type': 'Product', name: 'Copper Kettle', ...more });
const card = (name, price) =>
  `<li class=tile><a href="/p/${name}"><img src=a.jpg>${name} for the kitchen</a><span class=price>${price}</span></li>`;
const CARDS = `<ul>${card('Mug', '$4.00')}${card('Pot', '$6.00')}${card('Pan', '$8.00')}</ul>`;

const page = (box, head = '', url = URL) =>
  readHtml(
    `<title>Copper Kettle | Shop</title>${head}
    <header><a href=/cart>Cart <span class=price>$12.00</span></a> Free shipping over $50</header>
    <main><h1>Copper Kettle</h1>${box}<button>Add to cart</button><p>It boils water.</p>${CARDS}</main>`,
    { url },
  );
const amountOf = (box, head = '') => readProduct(page(box, head))?.price?.amount;

describe('structured data', () => {
  test('gives the whole product', () => {
    const data = kettle({
      name: 'Copper Kettle &amp; Lid',
      sku: 77,
      gtin13: '4006381333931',
      mpn: 'CK-1',
      brand: { '@type': 'Brand', name: 'Hob' },
      image: [{ '@type': 'ImageObject', url: '/k.jpg' }],
      offers: offer(24.5, { availability: 'https://schema.org/SoldOut', seller: { name: 'Shop' } }),
    });
    const known = {
      name: 'Copper Kettle & Lid',
      sku: '77',
      gtin: '4006381333931',
      availability: 'OutOfStock',
    };
    const price = { amount: '24.5', currency: 'USD' };
    expect(readProduct(page('<p class=price>$24.50</p>', json(data)))).toStrictEqual({
      ...known,
      mpn: 'CK-1',
      brand: 'Hob',
      image: 'https://shop.example/k.jpg',
      price,
      offers: [{ ...known, price, seller: 'Shop' }],
      source: 'json-ld',
    });
  });

  test.each([
    [
      'a reference in @graph',
      { '@graph': [kettle({ offers: { '@id': '#o' } }), offer('9', { '@id': '#o' })] },
    ],
    ['mainEntity', { '@type': 'ItemPage', mainEntity: kettle({ offers: offer('9') }) }],
    ['itemOffered', offer('9', { itemOffered: kettle({}) })],
    ['an event', { '@type': 'Event', name: 'Copper Kettle', offers: offer('9') }],
    [
      'the cheapest in stock',
      kettle({ offers: [offer('5', { availability: 'OutOfStock' }), offer('12'), offer('9')] }),
    ],
    ['a price of 0 beside another', kettle({ offers: [offer('0'), offer('9')] })],
    [
      'a list price in a specification',
      kettle({ offers: { priceSpecification: [{ price: 15, priceType: 'ListPrice' }, { price: 9 }] } }),
    ],
    [
      'related products',
      [
        { '@type': 'Product', name: 'Mug', offers: offer('4') },
        kettle({ offers: offer('9'), isRelatedTo: kettle({ offers: offer('2') }) }),
        { '@type': 'ItemList', itemListElement: [{ item: kettle({ offers: offer('3') }) }] },
      ],
    ],
  ])('finds the price through %s', (_, data) => expect(amountOf('', json(data))).toBe('9'));

  test('keeps both ends of a range, and reads the dot as decimal', () => {
    const data = kettle({ offers: { '@type': 'AggregateOffer', lowPrice: '1.299', highPrice: '20' } });
    expect(readProduct(page('', json(data)))?.offers).toMatchObject([
      { price: { amount: '1.299' }, highPrice: { amount: '20' } },
    ]);
  });

  test.each([
    [
      'microdata',
      `<div itemscope itemtype="http://schema.org/Product"><div itemprop=offers itemscope>
        <s itemprop=price>1.499 €</s><b itemprop=price>1.299 €</b></div></div>`,
    ],
    [
      'rdfa',
      `<div vocab="https://schema.org/" typeof=Product><p property=offers typeof=Offer>
        <meta property=price content=1299><meta property=priceCurrency content=EUR></p></div>`,
    ],
    [
      'open-graph',
      '<meta property=og:price:amount content="1,299"><meta property=og:price:currency content=EUR>',
    ],
  ])('reads %s', (source, markup) => {
    expect(readProduct(page(markup))).toMatchObject({ price: { amount: '1299', currency: 'EUR' }, source });
  });
});

describe('variants', () => {
  const variant = (sku, price, availability) =>
    kettle({ name: `Kettle ${sku}`, sku, offers: offer(price, { availability, url: `?v=${sku}` }) });
  const group = json(
    kettle({
      '@type': 'ProductGroup',
      hasVariant: [
        variant('S', '20', 'InStock'),
        variant('M', '25', 'InStock'),
        variant('L', '30', 'OutOfStock'),
      ],
    }),
  );

  test('lists every offer, and takes the one that the page shows', () => {
    const product = readProduct(page('<p class=price>$25.00</p>', group));
    expect(product).toMatchObject({ sku: 'M', price: { amount: '25' }, availability: 'InStock' });
    expect(product?.offers.map(({ sku, price }) => `${sku} ${price?.amount}`)).toEqual([
      'S 20',
      'M 25',
      'L 30',
    ]);
  });

  test('a SKU or the URL chooses one, and an unknown SKU none', () => {
    const large = { sku: 'L', price: { amount: '30' }, availability: 'OutOfStock' };
    expect(readProduct(page('<p class=price>$25.00</p>', group), { sku: 'l' })).toMatchObject(large);
    expect(readProduct(page('', group, `${URL}?v=L&utm=1`))).toMatchObject(large);
    expect(readProduct(page('', group), { sku: 'XL' })).toBeUndefined();
  });

  test.each([
    `<script>window.ShopifyAnalytics.meta = {}; var meta = {"product":{"variants":[
      {"id":1,"price":2000,"sku":"S"},{"id":2,"price":3050,"sku":"L"}]}};</script>`,
    `<form class="variations_form cart" data-product_variations='[{"sku":"S","display_price":20},
      {"sku":"L","display_price":30.5,"is_in_stock":false}]'></form>`,
  ])("come from a shop platform's own data", (markup) => {
    const product = readProduct(page(markup), { sku: 'L' });
    expect([Number(product?.price?.amount), product?.source]).toEqual([30.5, 'shop-data']);
  });
});

describe('the check against the page', () => {
  test.each([
    ['is struck out', '80', '<del>$80</del> <b>$55</b>', '55'],
    ['is undercut by the stated discount', '80', '<p class=price><i>$80</i> -25% <i>$60</i></p>', '60'],
    ['is stale', '80', '<p class=price>$85.00</p>', '85.00'],
    ['is not rounded', '24.7934', '<b>$24.79</b>', '24.79'],
    ['is the second of a pair', '120', '<p class=price>$100 ex VAT</p><p>$120 inc VAT</p>', '120'],
    ['is in cents', '1999', '<p class=price>$19.99</p>', '19.99'],
    ['has a dot for thousands', '2.449', '<p class=price>$2.449</p>', '2449'],
    ['is shown beside one without tax', '120', '<p class=price><i>$100</i> ex VAT <i>$120</i></p>', '120'],
    ['is not shown, but a fee is', '80', '<p>Delivery <span class=price>$40</span></p>', '80'],
    ['is not shown, but a trifle is', '800', '<p>Gift wrap <span>$3</span></p>', '800'],
  ])('when the declared price %s', (_, declared, box, expected) => {
    expect(amountOf(box, json(kettle({ offers: offer(declared) })))).toBe(expected);
  });
});

describe('the visible price', () => {
  test('needs no buy button if it has a line to itself', () => {
    const priceIn = (html) => readProduct(readHtml(`<h1>Copper Kettle</h1>${html}`))?.price?.amount;
    expect(priceIn('<div>$60</div><p>Collection only.</p>')).toBe('60');
    expect(priceIn('<p>One sold for <b>$60</b> last year.</p>')).toBeUndefined();
  });

  test('does not run into its discount', () =>
    expect(amountOf('<p class=price>$2,433<i>2% off</i>')).toBe('2433'));

  test('is not that of a teaser with a like name', () => {
    const teasers = '<div><b class=item-name>Copper Kettle XL</b> <b class=price>$90</b></div>'.repeat(4);
    const html = `<title>Copper Kettle</title>${teasers}<p>${'Tea. '.repeat(99)}</p><b>Copper Kettle</b> <b class=price>$60</b>`;
    expect(readProduct(readHtml(html))?.price?.amount).toBe('60');
  });

  test.each([
    '<p class=price><del><bdi><span>$</span>80.00</bdi></del> <ins><bdi><span>$</span>55.99</bdi></ins></p>',
    '<ul><li><span style="text-decoration: line-through;">$80.00</span><li><h2>$55.99</h2><li>Ex Tax: $46.66</ul>',
    '<div class=price-box><p class=old-price>Regular Price: <b class=price>$80</b><p class=special-price><b class=price>$55.99</b></div>',
    `<div class=price><div class=price__regular><span class=visually-hidden>Regular price</span><span class="price-item--regular">$55.99</span></div></div>`,
    `<div class=price><dt>Regular price</dt><dd><span>$80.00</span></dd><dt>Sale price</dt><dd><span>$55.99</span></dd></div>`,
    `<table><tr><td>List Price:<td><span class=a-text-strike>$80.00</span><tr><td>Price:<td><span id=priceblock>$55.99</span>
      <tr><td>You Save:<td class=a-color-price>$24.01 (30%)</table>`,
    `<span class=a-price><span class=a-offscreen>$55.99</span><span aria-hidden=true><span class=a-price-symbol>$</span><span
      class=a-price-whole>55<span class=a-price-decimal>.</span></span><span class=a-price-fraction>99</span></span></span>`,
    '<span class=price-tag><span class=price-tag-symbol>R$</span><span class=price-tag-fraction>55</span><span class=price-tag-cents>99</span></span> em 12x <span class=price-tag>R$ 4,67</span>',
    '<div><div class=_a1>₹55.99</div><div class=_b2>₹80</div><div>30% off</div></div>',
    '<div><span class=x1>$80.00</span><span class=x2>$55.99</span></div>',
    '<p>Save <b class=price>$24</b></p><p class=price>$55<sup>99</sup></p>',
    '<p>4 payments of <b class=price>$14.00</b></p><p class=price>$55.99</p>',
    '<p class=price>$4.99/month</p><p class=price>$55.99</p>',
    '<p class=price>5,60 € / 100 g</p><p class=price>55,99 €</p>',
    '<p>Shipping: <b class=price>$24.95</b></p><p>Price: <b>55.99</b></p>',
    '<p>bez DPH <b class=price>46,66 €</b> s DPH <b class=price>55,99 €</b></p>',
    '<p class=price><b>55,99 Kč</b> <i>46,27 Kč bez DPH</i></p>',
    '<p class=price><b>67,19 € TTC</b> <b>55,99 € TTC</b></p>',
    '<p class=price><b>R$ 55,99</b></p><p class=price>ou <i>3x</i> de <b>R$ 20,10</b></p>',
    '<p class=price>55,99 €</p><p class=price>18,66 € x 3</p>',
    '<p class=price>R$ 55,99</p><p class=price><b>R$ 50,39</b> no Pix</p>',
    '<p>იყო <b>80,00 ₾</b></p><p><b>55,99 ₾</b></p><p>დაზოგე <b>24,01 ₾</b></p>',
    '<p>Lowest price in the last 30 days: <b class=price>€49.00</b></p><p class=price>€55.99</p>',
    '<p class=price>$55.99</p><p class=member-price>$50.00</p>',
    '<p class=price><b>$80.00</b><i>Regular Price</i><b>$55.99</b><i>Sale Price</i></p>',
    '<p class=price><b>55.99 лв.</b> / <b>28.63 €</b></p>',
    '<p class=price><b>55,99 €</b> <b>(1 kg = 37,33 €)</b></p>',
    '<p class=price><b>55,99 €</b> <b>22,50 € / m²</b></p>',
    '<p>1 point = <b>$1</b></p><p>Our best kettle yet.</p><p><b>$55.99</b></p>',
    '<div><h3>You may also like</h3><b class=price>$9.00</b></div><p>Our best kettle yet.</p><p><b>$55.99</b></p>',
    '<table class=prices><tr><td>1+<td>$55.99<tr><td>10+<td>$50.00</table>',
    '<compare-at-price>$60</compare-at-price> Hurry while stocks last! <sale-price>$55.99</sale-price>',
    '<section><header><b>$55.99</b></header><footer>Ships today</footer></section>',
    `<select>${'<option>A country far away'.repeat(300)}</select><b>$55.99</b>`,
    '<p>Free shipping <b class=price>$55.99</b></p>',
    '<p class=price style="display:none">$10</p><p class="price hidden">$20</p><p class=price>$55.99</p>',
    '<div class=related><p class=price>$40.00</p></div><p>Our best kettle yet.</p><p class=price>$55.99</p>',
    '<div class=price>Quantity <b>2</b></div><p>Цена: <b>55,99</b> руб.</p>',
    '<div class=price><span>$55.99</span> – <span>$70.00</span></div>',
  ])('is 55.99 in %s', (box) => expect(amountOf(box)).toBe('55.99'));

  test.each([
    '',
    '<p class=price>Call for price</p>',
    '<p class=price>$0.00</p>',
    '<p class=price><del>$80</del></p>',
    '<p>Delivery from <b>$4.95</b></p>',
    '<p class=price>$9/mo</p>',
  ])('is left out for %j', (box) => expect(amountOf(box)).toBeUndefined());

  test('comes with the name, the number and the stock that the page shows', () => {
    const box = '<p>Item no: CK-100</p><p class=price>$55</p><p>Sold out</p>';
    const sale = { price: { amount: '55', currency: 'CAD', symbol: '$' }, availability: 'OutOfStock' };
    expect(readProduct(page(box), { locale: 'en-CA' })).toStrictEqual({
      name: 'Copper Kettle',
      sku: 'CK-100',
      ...sale,
      offers: [sale],
      source: 'page',
    });
    expect(
      readProduct(page('<p class=price>$55</p><select><option>L, sold out</select>'))?.availability,
    ).toBe('InStock');
  });
});

describe('pages about no one product', () => {
  const tile = (name, price) => `<article><h2>${name}</h2><p class=price>${price}</p></article>`;
  const list = `<title>Kitchen</title><h1>Kitchen</h1>${tile('Mug', '£4')}${tile('Pot', '£6')}`;

  test.each([
    list,
    `<h1>Kitchen</h1>${CARDS}`,
    `<h1>Kitchen</h1>${json(['Mug', 'Pot', 'Pan'].map((name) => kettle({ name, offers: offer('4') })))}`,
    '<h1>Airline orders $9 billion of jets</h1><p>It paid <b>$300</b> a seat.</p>',
    '',
  ])('give nothing: %s', (markup) => expect(readProduct(readHtml(markup))).toBeUndefined());

  test("each card of a list is a product of its own, whatever the page's head says", () => {
    const cards = readHtml(json(kettle({ offers: offer('99') })) + list).select('article');
    expect(cards.map(readProduct)).toMatchObject([
      { name: 'Mug', price: { amount: '4', currency: 'GBP' } },
      { name: 'Pot', price: { amount: '6', currency: 'GBP' } },
    ]);
    expect(
      readHtml(CARDS)
        .select('li')
        .map((each) => readProduct(each)?.price?.amount),
    ).toEqual(['4.00', '6.00', '8.00']);
  });
});

test('says what is wrong with its input', () => {
  expect(() => readProduct('<h1>Kettle</h1>' as never)).toThrow('readHtml()');
  expect(() => readProduct(page(''), { sku: '' })).toThrow('option "sku"');
});
