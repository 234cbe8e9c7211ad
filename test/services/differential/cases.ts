// Odd but real responses. Strings hold one character for each byte.
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { percentEncodeAfterEncoding } from '@exodus/bytes/whatwg.js';

/**
 * A name, the response, and options. `OTHER` in a response stands for a second origin. With `ours`, the case is one
 * of the differences that docs/reference/limits.md lists, and that is what a session gives in place of Chromium's result.
 */
export type Case = [
  name: string,
  response: string,
  options?: { ours?: object; reset?: boolean; refreshes?: boolean },
];

const PAGE = '<p>Tea and biscuits';
const HTML = 'Content-Type: text/html';
const LENGTH = `Content-Length: ${PAGE.length}`;
const CHUNKED = 'Transfer-Encoding: chunked';
const FAILS = { ours: { error: true } };
const OPENS = { ours: { text: 'Tea and biscuits' } };

const raw = (lines: string[], body = PAGE, end = '\r\n') => [...lines, '', body].join(end);
const ok = (headers: string[], body = PAGE) => raw(['HTTP/1.1 200 OK', HTML, ...headers], body);
const page = (headers: string[], body = PAGE) => ok([...headers, `Content-Length: ${body.length}`], body);
const latin1 = (bytes: Buffer) => bytes.toString('latin1');
const utf8 = (text: string) => latin1(Buffer.from(text));
const encode = (text: string, encoding: string) =>
  percentEncodeAfterEncoding(encoding, text, '').replace(/%(..)/g, (_, hex) =>
    String.fromCharCode(parseInt(hex, 16)),
  );

const status = (line: string, options?): Case => [JSON.stringify(line), raw([line, HTML, LENGTH]), options];
const statusLines: Case[] = [
  ...[
    'HTTP/1.1 200 OK',
    'HTTP/1.0 200 OK',
    'HTTP/1.1 200',
    'HTTP/1.1 200 ',
    'HTTP/1.1  200  OK',
    'HTTP/1.1 200OK',
    'HTTP/1.1 200\tOK',
    'http/1.1 200 ok',
    'HTTP/1.2 200 OK',
    'HTTP/2 200',
    'HTTP/2.0 200 OK',
    'HTTP/1 200 OK',
    'HTTP 200 OK',
    'HTTP/1.1',
    'HTTP/1.1 OK',
    'HTTP/1.1 200 Tr\xe8s bien',
    'HTTP/1.1 200 O\x01K',
    'HTTP/1.1 203 Non-Authoritative',
    'HTTP/1.1 299 Fine',
    'HTTP/1.1 0200 OK',
    'HTTP/1.1 404 Not Found',
    'HTTP/1.1 404.1 Not Found',
    'HTTP/1.1 500',
    'HTTP/1.1 999 Request denied',
    '\r\nHTTP/1.1 200 OK',
    '\r\n\r\nHTTP/1.1 200 OK',
    ' HTTP/1.1 200 OK',
    '\xef\xbb\xbfHTTP/1.1 200 OK',
    'Warning: HTTP/1.1 200 OK',
  ].map((line) => status(line)),
  status('HTTP/1.1 2000 OK', FAILS),
  status('ICY 200 OK', FAILS),
  status('HTTP/1.1\t404\tGone', { ours: { status: 404 } }),
  ['no head at all', PAGE],
  ['nothing', ''],
];

const header = (line: string, options?): Case => [
  JSON.stringify(line.slice(0, 50)),
  page([line, 'Set-Cookie: after=1']),
  options,
];
const headers: Case[] = [
  ...[
    'X-Empty:',
    'X-Space : a',
    'X Space: a',
    'X-Tab\t: a',
    ': no name',
    'no colon',
    'X-\xe9: a',
    'X[0]: a',
    'X-Control: a\x01b',
    'X-Delete: a\x7fb',
    'X-Escape: \x1b[0m',
    'X-Latin: caf\xe9',
    'X-Nul: a\0b',
    'X-Folded: a\r\n b',
    'X-Folded: a\r\n\tb',
    'X-Blank: a\r\n ',
    'Set-Cookie : spaced=1',
    'SET-COOKIE:tight=1',
    'Set-Cookie: folded=1;\r\n Path=/elsewhere',
    'no colon\r\n Set-Cookie: hidden=1',
    'HTTP/1.1 404 Not Found',
    'Status: 404',
    'Connection: Upgrade\r\nUpgrade: h2,h2c',
    'Connection: close, keep-alive',
    'Keep-Alive: timeout=abc',
    '__proto__: a',
    'constructor: a',
    `X-Long: ${'a'.repeat(200_000)}`,
    `X-Longer: ${'a'.repeat(300_000)}`,
    Array(3000).fill('X-Many: a').join('\r\n'),
  ].map((line) => header(line)),
  ['a space before the first name', raw(['HTTP/1.1 200 OK', ' X-First: a', HTML, LENGTH])],
  ['no Content-Type', raw(['HTTP/1.1 200 OK', LENGTH])],
];

const LINES = ['HTTP/1.1 200 OK', HTML, 'Set-Cookie: a=1', LENGTH];
const lineEndings: Case[] = [
  ['LF throughout', raw(LINES, PAGE, '\n')],
  ['LF after the status line', raw(LINES).replace('\r\n', '\n')],
  ['LF after one header', raw(LINES).replace('a=1\r\n', 'a=1\n')],
  ['LF as the blank line', raw(LINES).replace('\r\n\r\n', '\r\n\n')],
  ['LF before the blank line', raw(LINES).replace('\r\n\r\n', '\n\r\n')],
  ['CR CR LF after one header', raw(LINES).replace('a=1\r\n', 'a=1\r\r\n')],
  ['CR between two headers', raw(LINES).replace('html\r\n', 'html\r')],
  ['an extra blank line', ok([], `\r\n${PAGE}`)],
  ['a head that is cut short', `HTTP/1.1 200 OK\r\n${HTML}\r\n`, FAILS],
];

const chunk = (size = '13', end = '\r\n') => `${size}${end}${PAGE}${end}0${end}${end}`;
const framing: Case[] = [
  ['until the connection closes', ok([])],
  ['until the connection is reset', ok([]), { reset: true }],
  ['the same length twice', ok([LENGTH, LENGTH])],
  ['the same length as a list', ok([`${LENGTH}, ${PAGE.length}`])],
  ['two lengths', ok([LENGTH, 'Content-Length: 6'])],
  ['two lengths as a list', ok([`${LENGTH}, 6`])],
  ...['019', ' 19 ', '\t19', '+6', '-1', 'abc', '', '6 bytes', '0x6', '6.0', '9'.repeat(30)].map(
    (length): Case => [`a length of ${JSON.stringify(length)}`, ok([`Content-Length: ${length}`])],
  ),
  ['more than its length', ok(['Content-Length: 6'])],
  ['less than an invalid length', ok(['Content-Length: +100']), FAILS],
  ['less than its length', ok(['Content-Length: 100'])],
  ['a second response after it', page([]) + page(['Set-Cookie: smuggled=1'], 'other')],
  ['chunked', ok([CHUNKED], chunk())],
  ['chunked, with a length', ok([CHUNKED, LENGTH], chunk())],
  ['chunked, after a wrong length', ok(['Content-Length: 6', CHUNKED], chunk())],
  ['chunked twice', ok([CHUNKED, CHUNKED], chunk())],
  ...['Chunked', 'chunked ', 'chunked, identity', 'identity, chunked'].map((coding): Case => [
    `Transfer-Encoding: ${JSON.stringify(coding)}`,
    ok([`Transfer-Encoding: ${coding}`], chunk()),
  ]),
  ...['identity', '8bit', ''].map((coding): Case => [
    `Transfer-Encoding: "${coding}", with a length`,
    page([`Transfer-Encoding: ${coding}`]),
  ]),
  ['chunked in HTTP/1.0', raw(['HTTP/1.0 200 OK', HTML, CHUNKED], chunk()), OPENS],
  ...[
    '00000013',
    '13  ',
    '13;a=b',
    '13 ; a="b c"',
    '13;',
    ' 13',
    '0x13',
    '+13',
    '-13',
    '12',
    '14',
    'f'.repeat(20),
  ].map((size): Case => [`a chunk size of ${JSON.stringify(size)}`, ok([CHUNKED], chunk(size))]),
  ['chunks with LF alone', ok([CHUNKED], chunk('13', '\n'))],
  ['a trailer', ok([CHUNKED], `13\r\n${PAGE}\r\n0\r\nSet-Cookie: late=1\r\nnot a header\r\n\r\n`)],
  ['bytes after the last chunk', ok([CHUNKED], `${chunk()}junk`)],
  ['no last chunk', ok([CHUNKED], `13\r\n${PAGE}\r\n`)],
  ['no blank line after the last chunk', ok([CHUNKED], `13\r\n${PAGE}\r\n0\r\n`)],
  ['cut inside a chunk', ok([CHUNKED], `50\r\n${PAGE}`)],
  ['said to be chunked, and not', ok([CHUNKED])],
];

const CONTINUE = 'HTTP/1.1 100 Continue\r\n\r\n';
const interim: Case[] = [
  ['100', CONTINUE + page([])],
  ['100 three times', CONTINUE.repeat(3) + page([])],
  ['100 with LF alone', `HTTP/1.1 100 Continue\n\n${page([])}`],
  ['100 with a length', `HTTP/1.1 100 Continue\r\nContent-Length: 0\r\n\r\n${page([])}`],
  ['100 with an extra line break', `${CONTINUE}\r\n${page([])}`],
  ['100, and nothing more', CONTINUE],
  ['102', `HTTP/1.1 102 Processing\r\n\r\n${page([])}`],
  ['103 with a cookie', `HTTP/1.1 103 Early Hints\r\nSet-Cookie: early=1\r\n\r\n${page([])}`],
  ['199', `HTTP/1.1 199 Soon\r\n\r\n${page([])}`],
];

const GZIP = latin1(gzipSync(PAGE));
const ZLIB = latin1(deflateSync(PAGE));
const BROTLI = latin1(brotliCompressSync(PAGE));
const LONG = Array.from({ length: 500 }, (_, index) => `<p>${index ** 3}`).join('');
const half = (bytes: Buffer) => latin1(bytes.subarray(0, bytes.length >> 1));
const coded = (name: string, coding: string, body: string, options?): Case => [
  name,
  page([`Content-Encoding: ${coding}`], body),
  options,
];
const compression: Case[] = [
  coded('gzip', 'gzip', GZIP),
  coded('x-gzip in capitals', 'X-GZIP', GZIP),
  coded('gzip without its trailer', 'gzip', GZIP.slice(0, -8)),
  coded('gzip with half its trailer', 'gzip', GZIP.slice(0, -4)),
  coded('gzip and a line break', 'gzip', `${GZIP}\n`),
  coded('gzip and a comment', 'gzip', `${GZIP}<!-- served in 0.1 s -->`),
  coded('gzip and padding', 'gzip', GZIP + '\0'.repeat(100)),
  coded(
    'gzip with every optional field',
    'gzip',
    `\x1f\x8b\x08\x1e${GZIP.slice(4, 10)}\x02\0abname\0note\0..${GZIP.slice(10)}`,
  ),
  coded('gzip made of a zlib stream', 'gzip', `\x1f\x8b\x08\0\0\0\0\0${ZLIB}`),
  coded('gzip with a wrong checksum', 'gzip', `${GZIP.slice(0, -8)}abcd${GZIP.slice(-4)}`, FAILS),
  coded('gzip that is cut short', 'gzip', half(gzipSync(LONG)), FAILS),
  coded(
    'gzip in two members',
    'gzip',
    latin1(Buffer.concat([gzipSync('<p>Tea'), gzipSync(' and biscuits')])),
    OPENS,
  ),
  coded('gzip that is corrupt', 'gzip', `${GZIP.slice(0, 10)}\x07junk`),
  coded('gzip that is plain', 'gzip', PAGE, OPENS),
  coded('gzip twice', 'gzip, gzip', latin1(gzipSync(gzipSync(PAGE)))),
  coded('gzip, then Brotli', 'gzip\r\nContent-Encoding: br', latin1(brotliCompressSync(gzipSync(PAGE)))),
  coded('deflate', 'deflate', ZLIB),
  coded('deflate that is raw', 'deflate', latin1(deflateRawSync(PAGE))),
  coded('deflate without its checksum', 'deflate', ZLIB.slice(0, -4)),
  coded('deflate and a line break', 'deflate', `${ZLIB}\r\n`),
  coded('deflate that is gzip', 'deflate', GZIP, OPENS),
  coded('Brotli', 'br', BROTLI),
  coded('Brotli and a line break', 'br', `${BROTLI}\n`),
  coded('Brotli that is cut short', 'br', half(brotliCompressSync(LONG)), FAILS),
  ...['identity', 'none', 'UTF-8', ''].map((coding) => coded(`Content-Encoding: "${coding}"`, coding, PAGE)),
  [
    'gzip in chunks of one byte',
    ok(['Content-Encoding: gzip', CHUNKED], `${GZIP.replace(/[^]/g, '1\r\n$&\r\n')}0\r\n\r\n`),
  ],
  [
    'gzip with the length of the plain text',
    ok(['Content-Encoding: gzip', `Content-Length: ${LONG.length}`], latin1(gzipSync(LONG))),
    FAILS,
  ],
];

const RUSSIAN = '<p>Этот товар есть в наличии, и доставка по городу бесплатная. Мы работаем каждый день.';
const JAPANESE = '<p>この商品は在庫があります。送料は無料です。ご注文をお待ちしております。';
const KOI = encode(RUSSIAN, 'koi8-r');
const typed = (name: string, type: string, body: string, options?): Case => [
  name,
  raw(['HTTP/1.1 200 OK', `Content-Type: ${type}`], body),
  options,
];
const encodings: Case[] = [
  ...[
    'text/html; charset=koi8-r',
    'TEXT/HTML;CHARSET="KOI8-R"',
    'text/html; charset=koi8-r;',
    'text/html; charset= koi8-r',
    'text/html; charset=koi8-r; charset=utf-8',
    'text/html; charset=koi8-r, text/html',
    'text/html; charset=koi8-r\r\nContent-Type: text/html',
    'text/html; charset=utf-8\r\nContent-Type: text/html; charset=koi8-r',
    'text/html; charset=utf-8, text/html; charset=koi8-r',
    'text/html;\r\n charset=koi8-r',
    'text/html; charset=cskoi8r',
  ].map((type) => typed(JSON.stringify(type), type, KOI)),
  typed('a meta tag', 'text/html', `<meta charset=koi8-r>${KOI}`),
  typed(
    'a meta tag 8 KB in',
    'text/html',
    `<head><!--${'x'.repeat(8000)}--><meta charset=koi8-r></head>${KOI}`,
  ),
  typed('a meta tag after an unknown label', 'text/html; charset=none', `<meta charset=koi8-r>${KOI}`),
  typed('the header against a meta tag', 'text/html; charset=koi8-r', `<meta charset=utf-8>${KOI}`),
  typed('a BOM against the header', 'text/html; charset=koi8-r', utf8(`\ufeff${RUSSIAN}`)),
  typed('UTF-16 with a BOM', 'text/html', latin1(Buffer.from(`\ufeff${RUSSIAN}`, 'utf16le'))),
  typed('UTF-16 in a meta tag', 'text/html', `<meta charset=utf-16>${utf8(RUSSIAN)}`),
  typed('ISO-8859-1 with a euro sign', 'text/html; charset=iso-8859-1', '<p>5 \x80'),
  typed('GB2312 with a GBK character', 'text/html; charset=gb2312', encode('<p>朱镕基', 'gbk')),
  typed('UTF-8 with a bad byte', 'text/html; charset=utf-8', '<p>caf\xe9 noir'),
  typed('UTF-8 that is labelled windows-1251', 'text/html; charset=windows-1251', utf8('<p>Чай')),
  typed('ISO-2022-JP', 'text/html; charset=iso-2022-jp', '<p>\x1b$BF|K\\\x1b(B'),
  ...[
    ['shift_jis', JAPANESE],
    ['gbk', '<p>我们的商店有各种各样的茶，欢迎大家来这里选购。所有订单都在两天之内发出。'],
    ['big5', '<p>我們的商店有各種各樣的茶，歡迎大家來這裡選購。所有訂單都在兩天之內發出。'],
    ['euc-kr', '<p>이 상품은 재고가 있습니다. 배송은 무료입니다. 주문을 기다리고 있습니다.'],
    ['windows-1251', RUSSIAN],
    ['koi8-r', RUSSIAN],
    ['windows-1252', '<p>Crème brûlée à 5 €, “très” appréciée'],
  ].map(([encoding = '', text = '']) => typed(`undeclared ${encoding}`, 'text/html', encode(text, encoding))),
  // Chromium takes it for GBK.
  typed('undeclared euc-jp', 'text/html', encode(JAPANESE, 'euc-jp'), { ours: { text: JAPANESE.slice(3) } }),
  typed('undeclared ISO-2022-JP', 'text/html', '<p>\x1b$B$3$N>&IJ$O:_8K$,$"$j$^$9!#\x1b(B'),
  typed('undeclared UTF-8', 'text/html', utf8('<p>Crème brûlée'), { ours: { text: 'Crème brûlée' } }),
  typed('undeclared UTF-8 with a cut character', 'text/html', `${utf8('<p>Crème brûlée')}\xe2\x82`, {
    ours: { text: 'Crème brûlée\ufffd' },
  }),
];

const moved = (lines: string[], code = 302, body = '') =>
  raw([`HTTP/1.1 ${code} Moved`, HTML, ...lines, `Content-Length: ${body.length}`], body);
const refresh = (content: string) => `<meta http-equiv=refresh content="${content}">`;
const redirects: Case[] = [
  ...[301, 302, 303, 307, 308].map((code): Case => [
    `${code} with a cookie`,
    moved(['Location: to', 'Set-Cookie: hop=1'], code),
  ]),
  ...[
    '../up/./to',
    '?page=2',
    'OTHER/to',
    '  to  ',
    'two words',
    utf8('menü?q=ü'),
    'men\xfc?q=\xfc',
    'men%C3%BC',
    '100%',
    '\\back\\slash',
    'to#part',
    'a\x01b',
    'to,from',
    'http://',
    'file:///nowhere',
    'data:text/html,hi',
    'start',
  ].map((location): Case => [`Location: ${JSON.stringify(location)}`, moved([`Location: ${location}`])]),
  ['the same Location twice', moved(['Location: to', 'Location: to'])],
  ['two Locations', moved(['Location: to', 'Location: from'], 302), { ours: { url: '/dir/to' } }],
  ['an empty Location', moved(['Location:'], 302, PAGE)],
  ['no Location', moved([], 302, PAGE)],
  ['a Location with 200', page(['Location: to'])],
  ['a Location with 201', moved(['Location: to'], 201, PAGE)],
  ['a Location with 300', moved(['Location: to'], 300, PAGE)],
  [
    'a redirect whose body is cut short',
    raw(['HTTP/1.1 302 Found', 'Location: to', 'Content-Length: 100'], 'Moved'),
  ],
  ['a redirect whose chunks are missing', raw(['HTTP/1.1 302 Found', 'Location: to', CHUNKED], '')],
  [
    'a redirect that is not the gzip it claims',
    moved(['Location: to', 'Content-Encoding: gzip'], 302, 'Moved'),
  ],
  ['a Refresh header', page(['Refresh: 0; url=to']), { refreshes: true }],
  ...['0;url=to', "0; URL='to'", '0,to', '0 to', '0.5; url = to', '0;url=OTHER/to'].map((content): Case => [
    `a refresh of ${content}`,
    page([], refresh(content)),
    { refreshes: true },
  ]),
  ['a refresh in noscript', page([], `<noscript>${refresh('0;url=to')}</noscript>${PAGE}`)],
  ['a refresh after a minute', page([], refresh('60;url=to') + PAGE)],
];

const inMinutes = (minutes: number) => new Date(Date.now() + minutes * 60_000).toUTCString();
const setting = (name: string, lines: string[], options?): Case => [
  name,
  page(lines.map((line) => `Set-Cookie: ${line}`)),
  options,
];
const cookies: Case[] = [
  ...[
    'a=1',
    'a=',
    'a',
    '=1',
    '=',
    ' a = 1 ',
    'a="1 2"',
    'a="1;2"',
    'a=1,b=2',
    'a=b=c',
    'a[0]=1',
    'a b=1',
    'a=caf\xe9',
    `a=${utf8('voilà')}`,
    `a=${utf8('чай')}`,
    'a=1\x012',
    'a=1\t2',
    'a=1\x7f',
    'a=1; Comment=\x01',
    'a={"b":[1]}',
    'a=1;;; ',
    'a=1; Path=/',
    'a=1; Path=/dir',
    'a=1; Path=/di',
    'a=1; Path=/dir/next/',
    'a=1; Path=/DIR',
    'a=1; Path=dir',
    'a=1; Path=',
    'a=1; Path="/other"',
    'a=1; Path=/other; Path=/',
    'a=1; Domain=127.0.0.1',
    'a=1; Domain=.127.0.0.1',
    'a=1; Domain=other.example',
    'a=1; Domain=',
    'a=1; Max-Age=60',
    'a=1; Max-Age=0',
    'a=1; Max-Age=-1',
    'a=1; Max-Age=soon',
    `a=1; Max-Age=${'9'.repeat(30)}`,
    'a=1; Expires=Thu, 01 Jan 1970 00:00:00 GMT',
    'a=1; expires=Thu, 01-Jan-70 00:00:01 GMT',
    'a=1; Expires=Fri, 31-Dec-9999 23:59:59 GMT',
    'a=1; Expires=Sun Nov  6 08:49:37 1994',
    'a=1; Expires=0',
    'a=1; Expires=Session',
    'a=1; Max-Age=60; Expires=Thu, 01 Jan 1970 00:00:00 GMT',
    'a=1; HttpOnly',
    'a=1; Secure',
    'a=1; SameSite=Strict',
    'a=1; SameSite=odd',
    'a=1; SameSite=None; Secure',
    '__Secure-a=1',
    '__Secure-a=1; Secure',
    '__Host-a=1; Secure',
    '__Host-a=1; Secure; Path=/',
    `a=${'x'.repeat(4095)}`,
    `a=${'x'.repeat(4096)}`,
  ].map((line) =>
    setting(JSON.stringify(line.slice(0, 60)) + (line.length > 100 ? line.length : ''), [line, 'z=9']),
  ),
  setting('SameSite=None without Secure', ['a=1; SameSite=None'], { ours: { cookie: 'a=1' } }),
  setting('one replaces another', ['a=1', 'b=2', 'a=3']),
  setting('one removes another', ['a=1', 'b=2', 'a=; Max-Age=0']),
  setting('one name on two paths', ['a=1; Path=/', 'a=2; Path=/dir']),
  setting(
    'too many',
    Array.from({ length: 181 }, (_, index) => `c${index}=1`),
  ),
  ['an escape in the path', page(['Set-Cookie: a=1; Path=/Tea%20Shop'], '<a href="/Tea Shop/next">Tea</a>')],
  [
    'UTF-8 escapes in the path',
    page(['Set-Cookie: a=1; Path=/men%C3%BC'], '<a href="/men%C3%BC/next">Tea</a>'),
  ],
  [
    'a clock that is an hour slow',
    page([`Date: ${inMinutes(-60)}`, `Set-Cookie: a=1; Expires=${inMinutes(-40)}`]),
  ],
  [
    'a clock that is an hour fast',
    page([`Date: ${inMinutes(60)}`, `Set-Cookie: a=1; Expires=${inMinutes(40)}`]),
  ],
  ['on an error page', raw(['HTTP/1.1 403 Forbidden', HTML, 'Set-Cookie: a=1', LENGTH])],
  ['for another port', page(['Set-Cookie: a=1; Path=/'], '<a href=OTHER/next>Tea</a>')],
];

const linking = (href: string, charset = 'utf-8', options?): Case => [
  `${JSON.stringify(href)} in ${charset}`,
  page([], `<meta charset=${charset}><a href="${encode(href, charset).replaceAll('"', '&quot;')}">Tea</a>`),
  options,
];
const urls: Case[] = [
  ...[
    '/c/red|blue',
    '/c/a^b',
    '/c/[1]',
    '/c/{a}`',
    '/c/<a>"\'',
    '/c/a b',
    '/c/a+b&c=d;e,f@g:h!$*()~',
    '/menü',
    '/c/🍵',
    '/c\\d',
    '/a/../b/./c',
    '//OTHER_HOST/next',
    '/a//b',
    ' next\n',
    'ne\txt',
    'next?',
    'next?a|b^c',
    'next?[a]={b}`\\',
    'next?a=\'b\' "<c>"',
    'next?q=ü',
    'next?a=1&copy=2',
    'next?a?b#c#d',
    'OTHER/next?secret=no',
  ].map((href) => linking(href)),
  ...['/c/%7c%2f%41', '/c/100%', '/c/%zz', '/a/%2e%2E/b', 'next?%A4&%'].map((href): Case => [
    JSON.stringify(href),
    page([], `<a href="${href}">Tea</a>`),
  ]),
  linking('/чай?q=чай', 'windows-1251'),
  linking('/茶?q=茶', 'shift_jis'),
  ['a base URL', page([], '<base href="/v2/"><a href=next>Tea</a>')],
];

const referers: Case[] = [
  ['keeps the query, and drops the fragment', moved(['Location: to?page=2#top'])],
  [
    'is spelt as its page was requested',
    moved(['Location: red|blue']),
    { ours: { url: '/dir/red|blue', referer: '/dir/red%7Cblue' } },
  ],
  ['is the origin alone for another origin', page([], '<a href=OTHER/next>Tea</a>')],
  ['is the origin alone when it is very long', moved([`Location: to?${'x'.repeat(5000)}`])],
  ['has no token', moved(['Location: to?token=abc&page=2']), { ours: { referer: '/dir/to?page=2' } }],
  ['follows the default policy', page(['Referrer-Policy: no-referrer']), { ours: { referer: '/dir/start' } }],
];

export const CASES = {
  statusLines,
  headers,
  lineEndings,
  framing,
  interim,
  compression,
  encodings,
  redirects,
  cookies,
  urls,
  referers,
};
