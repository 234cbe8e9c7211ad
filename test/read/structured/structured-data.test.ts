import { readEmbeddedJson, readHtml, readImages, readInventory, readJsonLd, readLinks } from 'rxscrape';
import { readMetadata, readMicrodata, readOpenGraph, readRdfa, readTwitterCard } from 'rxscrape';

const at = (path) => `https://site.example${path}`;
const page = (markup) => readHtml(markup, { url: at('/a/b') });
const block = (text) => `<script type="application/ld+json">${text}</script>`;
const tooLarge = expect.objectContaining({ code: 'too-large' });

describe('readJsonLd', () => {
  test.each([
    ['a raw newline', '{"a": "x\ny"}', [{ a: 'x\ny' }]],
    ['trailing commas', '{"a": [1, 2,],}', [{ a: [1, 2] }]],
    ['a semicolon', '{"a": 1};', [{ a: 1 }]],
    [
      'comments',
      '// one\n<!-- two -->{"a": "//b" /* three */, "c": "<!-- d -->"}',
      [{ a: '//b', c: '<!-- d -->' }],
    ],
    ['CDATA', '//<![CDATA[\n{"a": 1}\n//]]>', [{ a: 1 }]],
    ['bare CDATA', '<![CDATA[[{"a": 1}]]]>', [{ a: 1 }]],
    ['a comment as a wrapper', '<!--\n{"a": 1}\n-->', [{ a: 1 }]],
    ['&quot;', '{&quot;a&quot;: &quot;b &amp; c&quot;}', [{ a: 'b & c' }]],
    [
      'bare quotes',
      '{"a": "a 27" screen, "the best", yet", "b": 1}',
      [{ a: 'a 27" screen, "the best", yet', b: 1 }],
    ],
    ['a missing comma and value', '{"a": "x"\n"b": , "c": 1}', [{ a: 'x', b: null, c: 1 }]],
    ['bad escapes', String.raw`{"a": "it\'s C:\data"}`, [{ a: String.raw`it's C:\data` }]],
    ['JavaScript', "{a: 'b', gtin: 0123}", [{ a: 'b', gtin: '0123' }]],
    ['two objects and a spare brace', '{"a": 1}}, {"b": 2}', [{ a: 1 }, { b: 2 }]],
    ['a missing last brace', '{"a": {"b": 1}', [{ a: { b: 1 } }]],
  ])('repairs %s', (_, text, expected) => expect(readJsonLd(page(block(text)))).toEqual(expected));

  test('keeps valid JSON as written, and flattens only top-level arrays', () => {
    const text = '[{"a": "&quot;", "@graph": [{"b": 1}]}, null, [{"c": 2}]]';
    expect([page(block(text))].map(readJsonLd)).toEqual([[{ a: '&quot;', '@graph': [{ b: 1 }] }, { c: 2 }]]);
  });

  test('reports a hopeless or cut-off block, and reads the others', () => {
    const errors: string[] = [];
    const document = page(block('{{ schema }}') + block('{"a": 1}') + block('{"price": 12') + block(' '));
    expect(readJsonLd(document, { onError: ({ message }) => errors.push(message) })).toEqual([{ a: 1 }]);
    expect(errors).toEqual([
      expect.stringContaining(`block 1 in ${at('/a/b')}`),
      expect.stringContaining('block 3'),
    ]);
  });

  test('a __proto__ key is only a key', () => {
    const [item] = readJsonLd(page(block('{"__proto__": {"admin": true},}')));
    expect([item?.admin, Object.keys(item!)]).toEqual([undefined, ['__proto__']]);
  });
});

describe('readMicrodata', () => {
  test('reads nesting, itemref and each kind of value', () => {
    const document = page(`<p id=more><b itemprop=tag>first</b></p>
      <div itemscope itemtype="https://schema.org/Event" itemid="#e" itemref="more nowhere">
        <b itemprop="name constructor"> Summer  fair </b><a itemprop=url href=fair>Fair</a>
        <time itemprop=start datetime=2025-06-01>June</time><i itemprop=tag content=second>2nd</i>
        <p itemprop=place itemscope><b itemprop=name>Park</b></p>
      </div>`);
    expect(readMicrodata(document)).toEqual([
      {
        type: ['https://schema.org/Event'],
        id: at('/a/b#e'),
        properties: {
          tag: ['first', 'second'],
          name: ['Summer fair'],
          constructor: ['Summer fair'],
          url: [at('/a/fair')],
          start: ['2025-06-01'],
          place: [{ type: [], properties: { name: ['Park'] } }],
        },
      },
    ]);
    expect(readMicrodata(document.selectOne('[itemprop=place]')!)).toEqual([
      { type: [], properties: { name: ['Park'] } },
    ]);
  });

  test('ends a circle of references', () => {
    const document = page(
      '<p id=a itemprop=a itemscope itemref=b></p><p id=b itemprop=b itemscope itemref=a></p>',
    );
    expect(readMicrodata(document)).toEqual([
      { type: [], properties: { b: [{ type: [], properties: {} }] } },
    ]);
  });

  test('refuses references that double at every step, and endless nesting', () => {
    const level = (_, n) =>
      ['a', 'b']
        .map((id) => `<p id=${id}${n} itemprop=p itemscope itemref="a${n + 1} b${n + 1}"></p>`)
        .join('');
    expect(() => readMicrodata(page(Array.from({ length: 40 }, level).join('')))).toThrow(tooLarge);
    expect(() => readMicrodata(page('<div itemscope itemprop=p>'.repeat(5000)))).toThrow(tooLarge);
  });
});

test('readRdfa reads vocabularies, prefixes, resources and the older rel form', () => {
  const document = page(`<meta property=og:title content=No>
    <div vocab="https://schema.org" prefix="ex: https://ex.example/ns#"><div typeof=Person resource="#ada">
      <b property=name>Ada</b><a property=url href=/ada>Home</a><i property="ex:rank" content=1>first</i>
      <p property=address typeof=PostalAddress><b property=postalCode>N1</b></p>
    </div></div>
    <span typeof="v:Breadcrumb"><a href=/ rel="v:url" property="v:title">Home</a></span>`);
  expect(readRdfa(document)).toEqual([
    {
      type: ['https://schema.org/Person'],
      id: at('/a/b#ada'),
      properties: {
        name: ['Ada'],
        url: [at('/ada')],
        'https://ex.example/ns#rank': ['1'],
        address: [{ type: ['https://schema.org/PostalAddress'], properties: { postalCode: ['N1'] } }],
      },
    },
    { type: ['http://rdf.data-vocabulary.org/#Breadcrumb'], properties: { url: [at('/')], title: ['Home'] } },
  ]);
});

describe('the head', () => {
  const document =
    page(`<html lang=en_GB><meta property=og:title content=Fair><meta name=og:type content=article>
    <meta property=og:image content=/1.jpg><meta property=og:image:width content=800>
    <meta property=og:image content=/2.jpg><meta property=og:image:alt content=Tent>
    <meta property=article:tag content=a><meta property=article:tag content=b><meta property=og:locale content="">
    <meta name=twitter:card content=summary><meta name=Description content=" A  fair ">
    <meta name=keywords content="fun, sun,"><meta name=robots content="NOINDEX, follow">
    <link rel=canonical href=/fair><link rel="shortcut icon" href=/i.png><link rel=alternate hreflang=de href=/de>
    <link rel=alternate type=application/atom+xml href=/feed title=News>
    <link rel=alternate type=application/json href=/wp-json/1><svg><title>Icon</title></svg>`);

  test('readOpenGraph gives each image its own details', () => {
    expect(readOpenGraph(document)).toMatchObject({
      title: 'Fair',
      type: 'article',
      images: [
        { url: at('/1.jpg'), width: 800 },
        { url: at('/2.jpg'), alt: 'Tent' },
      ],
      properties: { 'article:tag': ['a', 'b'] },
    });
    expect([readOpenGraph(page('')), readTwitterCard(page(''))]).toEqual([undefined, undefined]);
  });

  test('readTwitterCard falls back on Open Graph', () => {
    const properties = { 'twitter:card': ['summary'] };
    expect(readTwitterCard(document)).toStrictEqual({
      card: 'summary',
      title: 'Fair',
      image: at('/1.jpg'),
      properties,
    });
  });

  test('readMetadata', () => {
    expect(readMetadata(document)).toStrictEqual({
      title: 'Fair',
      description: 'A fair',
      canonical: at('/fair'),
      language: 'en-GB',
      image: at('/1.jpg'),
      icon: at('/i.png'),
      keywords: ['fun', 'sun'],
      robots: ['noindex', 'follow'],
      feeds: [{ url: at('/feed'), format: 'atom', title: 'News' }],
      translations: [{ url: at('/de'), language: 'de' }],
    });
  });
});

test('readLinks resolves and labels links, and skips what is none', () => {
  const markup = `<a href=c rel="NoFollow ugc">One</a><a href=/d><img alt=Two></a><a href="java\nscript:x()">No</a><a>No</a>`;
  expect(readLinks(page(`${markup}<a href="http://">No</a>`))).toStrictEqual([
    { url: at('/a/c'), text: 'One', rel: ['nofollow', 'ugc'] },
    { url: at('/d'), text: 'Two', rel: [] },
  ]);
  expect(readLinks(readHtml(markup)).map(({ url }) => url)).toEqual(['c', '/d']);
});

test('readImages sees through srcset and lazy loading', () => {
  const images = readImages(
    page(`<img src=/s.jpg srcset="/w_400,h_300/m.jpg 400w,/l.jpg 900w" alt=Tent width=400>
      <img src=/blank.gif data-src=/lazy.jpg><noscript><img src=/lazy.jpg></noscript>
      <picture><source srcset="/p.webp, /p2.webp 2x"><img src="data:image/gif;base64,R0"></picture>
      <img src=/track.gif width=1 height=1><img>`),
  );
  expect(images.map(({ url }) => url)).toEqual(['/l.jpg', '/lazy.jpg', '/p2.webp'].map(at));
  expect(images[0]).toMatchObject({
    alt: 'Tent',
    width: 400,
    sources: [{ url: at('/s.jpg') }, { url: at('/w_400,h_300/m.jpg'), width: 400 }, { width: 900 }],
  });
});

test('readEmbeddedJson parses literals and runs nothing', () => {
  const document = page(String.raw`<script id=__NEXT_DATA__ type=application/json>{"page": "/"}</script>
    <script type=application/json>[1]</script><script type=application/json>[2]</script>${block('{"a": 1}')}
    <script>
      window.__STATE__ = { user: 'A};', on: !0, none: undefined, };
      window["cart"] = JSON.parse('{"n":"\\u00e9"}'), packed = JSON.parse(decodeURIComponent("%5B3%5D"));
      var dataLayer = []; dataLayer.push({ id: 1 }); dataLayer.push({ id: 2 });
      // var old = { a: 1 };
      var run = { a: globalThis.ran = 1 }, sum = [1].concat(2);
    </script>`);
  expect(readEmbeddedJson(document)).toEqual({
    __NEXT_DATA__: { page: '/' },
    json: [1],
    'json#2': [2],
    __STATE__: { user: 'A};', on: true, none: null },
    cart: { n: 'é' },
    packed: [3],
    dataLayer: [{ id: 1 }, { id: 2 }],
  });
  expect('ran' in globalThis).toBe(false);
});

test('readInventory counts custom elements and data attributes', () => {
  const document = page(`<button is=buy-now data-sku=A></button><price-tag data-sku=A big></price-tag>
    <price-tag data-sku=B data-on></price-tag><svg><font-face/></svg>`);
  expect(readInventory(document)).toEqual({
    customElements: [
      { name: 'price-tag', count: 2, attributes: ['data-sku', 'big', 'data-on'] },
      { name: 'buy-now', count: 1, attributes: ['is', 'data-sku'] },
    ],
    dataAttributes: [
      { name: 'data-sku', count: 3, elements: ['button', 'price-tag'], samples: ['A', 'B'] },
      { name: 'data-on', count: 1, elements: ['price-tag'], samples: [] },
    ],
  });
});
