import { percentEncodeAfterEncoding } from '@exodus/bytes/whatwg.js';
import { of } from 'rxjs';
import { parseFeed, readHtml, readXml, streamHtml, streamXml } from 'rxscrape';
import { serve } from '../support/server.js';
import { all, open } from '../support/session.js';

const bytes = (text) => Buffer.from(text, 'latin1');
const encode = (text, encoding) =>
  bytes(
    percentEncodeAfterEncoding(encoding, text, '').replace(/%(..)/g, (_, hex) =>
      String.fromCharCode(parseInt(hex, 16)),
    ),
  );
const padding = `<!--${'x'.repeat(8000)}-->`;

test.each([
  ['a meta tag', bytes('<meta charset=koi8-r><p>\xc4\xc1'), undefined, 'KOI8-R', 'да'],
  [
    'a pragma',
    bytes('<meta content="text/html; charset=shift_jis" http-equiv=Content-Type><p>\x82\xa0'),
    undefined,
    'Shift_JIS',
    'あ',
  ],
  ['a meta tag 8 KB in', bytes(`${padding}<meta charset=koi8-r><p>\xc4\xc1`), undefined, 'KOI8-R', 'да'],
  [
    'no late meta tag in a script',
    Buffer.from(`${padding}<script>"<meta charset=koi8-r>"</script><p>é`),
    undefined,
    'UTF-8',
    'é',
  ],
  ['no meta tag in a comment', Buffer.from('<!-- <meta charset=koi8-r> --><p>é'), undefined, 'UTF-8', 'é'],
  ['an XML prolog', bytes('<?xml version="1.0" encoding="koi8-r"?><p>\xc4\xc1'), undefined, 'KOI8-R', 'да'],
  [
    'the header before a meta tag',
    bytes('<meta charset=utf-8><p>\xc4\xc1'),
    'text/html; charset="KOI8-R"',
    'KOI8-R',
    'да',
  ],
  ['the BOM before the header', Buffer.from('\ufeff<p>é'), 'text/html; charset=koi8-r', 'UTF-8', 'é'],
  ['a UTF-16 BOM', Buffer.from('\ufeff<p>é', 'utf16le'), undefined, 'UTF-16LE', 'é'],
  [
    'the meta tag after a misspelt header',
    bytes('<meta charset=koi8-r><p>\xc4\xc1'),
    'text/html; charset=utf-88',
    'KOI8-R',
    'да',
  ],
  ['UTF-8 when valid', Buffer.from('<p>é'), undefined, 'UTF-8', 'é'],
  ['windows-1252 otherwise', bytes('<p>\xe9'), undefined, 'windows-1252', 'é'],
  ['windows-1252 for ISO-8859-1', bytes('<p>\x80'), 'text/html; charset=ISO-8859-1', 'windows-1252', '€'],
])('HTML takes %s', (_, input, contentType, encoding, text) => {
  const document = readHtml(input, { contentType });
  expect([document.encoding, document.text()]).toEqual([encoding, text]);
});

test('XML takes its prolog, and no meta tag', () => {
  expect(readXml(bytes('<?xml version="1.0" encoding="koi8-r"?><a>\xc4\xc1</a>')).text()).toBe('да');
  expect(readXml(Buffer.from('<a><meta charset="koi8-r"/>é</a>')).text()).toBe('é');
});

describe('a text that declares nothing', () => {
  const POLISH =
    'Zapraszamy do naszego sklepu, w którym znajdziesz świeżą herbatę oraz kawę z całego świata. Wszystkie zamówienia są wysyłane w ciągu dwóch dni, a dostawa jest bezpłatna dla każdego, kto wyda więcej niż sto złotych.';

  test.each([
    ['shift_jis', 'この商品は在庫があります。送料は無料です。'],
    ['shift_jis', '日本語'],
    ['shift_jis', 'テスト'],
    ['shift_jis', 'ステンレスケトル 1.2L 3,980円'],
    ['euc-jp', 'この商品は在庫があります。'],
    ['gbk', '我们的商店有各种各样的茶，欢迎大家来这里选购。'],
    ['big5', '我們的商店有各種各樣的茶，歡迎大家來這裡選購。'],
    ['euc-kr', '이 상품은 재고가 있습니다. 배송은 무료입니다.'],
    ['windows-1251', 'Этот товар есть в наличии, и доставка по городу бесплатная.'],
    ['koi8-r', 'Этот товар есть в наличии, и доставка по городу бесплатная.'],
    ['windows-1250', POLISH],
    ['windows-1252', 'Größe: „Spaß“ für 5 €'],
    ['windows-1252', '“été” à l’hôtel, “été” à la mer'],
    ['windows-1252', 'Hyvää päivää, jäätelö maksaa 2 €'],
    ['windows-1252', '•••••••• ———————— »»»»'],
  ])('is read as %s: %s', async (encoding, text) => {
    const site = await serve({ '/': { body: encode(`<title>Shop</title><p>${text}`, encoding) } });
    const { session, get } = open();
    expect((await get(site.url)).text()).toContain(text);
    const [streamed] = await all(of(site.url).pipe(streamHtml(session, 'p')));
    expect(streamed?.text()).toBe(text);
  });

  test.each([
    ['<p>café \xe2\x82<p>tea', 'café \ufffd tea'],
    ['<p>日本語\xe8\xaa', '日本語\ufffd'],
  ])('is UTF-8 in spite of a cut character: %j', (source, text) => {
    const parts = source
      .split(/(\xe2\x82|\xe8\xaa)/)
      .map((part, index) => Buffer.from(part, index % 2 ? 'latin1' : 'utf8'));
    expect(readHtml(Buffer.concat(parts)).text()).toBe(text);
  });
});

test.each(['utf-8', 'windows-1251'])(
  'a feed in %s that is labelled windows-1251 is read right',
  async (encoding) => {
    const xml =
      '<?xml version="1.0" encoding="windows-1251"?><rss><channel><title>Новости дня</title></channel></rss>';
    const site = await serve({
      '/': { body: encode(xml, encoding), headers: { 'content-type': 'text/xml; charset=windows-1251' } },
    });
    const { session } = open();
    const [feed] = await all(session.request(site.url).pipe(parseFeed()));
    const [streamed] = await all(of(site.url).pipe(streamXml(session, 'title')));
    expect([feed?.title, streamed?.text()]).toEqual(['Новости дня', 'Новости дня']);
  },
);
