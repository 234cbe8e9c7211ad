import { readHtml, readNextPage } from 'rxscrape';

const SITE = 'https://shop.example';
const nextOf = (html: string, path = '/kettles') =>
  readNextPage(readHtml(html, { url: SITE + path }))?.replace(SITE, '');

test.each([
  'Next',
  'Next page »',
  'Nächste Seite',
  'Weiter',
  'Page suivante',
  'Siguiente',
  'Próxima',
  'Volgende',
  'Następna',
  'Следующая',
  '次へ',
  '下一页',
  '다음',
  'التالي',
  'Older posts',
  'Articles suivants',
  'Lanjut',
  '<svg></svg>',
  '›',
  '&gt;',
  '→',
  'Load more',
  '<img src="a.png" alt="Next">',
  '<i class="fa fa-chevron-right"></i>',
])('follows %s', (label) => {
  expect(nextOf(`<a href="/about">About</a> <a href="?page=2">${label}</a>`)).toBe('/kettles?page=2');
});

test.each([
  ['rel in the head', '<link rel=next href="/kettles/2">', '/kettles/2'],
  ['a class', '<li class="pager-next"><a href="/kettles/page/2/"></a></li>', '/kettles/page/2/'],
  ['a label for screen readers', '<a aria-label="Go to next page" href="?s=24"></a>', '/kettles?s=24'],
  ['a cursor', '<a href="?after=xyz">Next</a>', '/kettles?after=xyz'],
  ['an unknown parameter', '<a href="?sivu=2">Seuraava</a>', '/kettles?sivu=2'],
  ['numbers alone', '<b>1</b> | <a href="?n=20">2</a> | <a href="?n=40">3</a>', '/kettles?n=20'],
  ['a count', '<a href="?b=21">Next 20 &gt;&gt;</a>', '/kettles?b=21'],
  [
    '"more", with pages that count from 0',
    '<a href="/kettles/all?page=1">More upcoming offers</a>',
    '/kettles/all?page=1',
  ],
  [
    '"next", at the address behind a rewritten one',
    '<a href="/catalog/view/5?p=2">Next</a>',
    '/catalog/view/5?p=2',
  ],
  ['the nearer of two arrows', '<a href="?page=9">»</a> <a href="?page=2">›</a>', '/kettles?page=2'],
  ['a <base>', '<base href="/kettles/"><a href="page/2">Next</a>', '/kettles/page/2'],
])('finds the next page by %s', (_, html, next) => {
  expect(nextOf(html)).toBe(next);
});

const numbers = (current: number) =>
  [1, 2, 3, 4]
    .map((each) => `<li class="${each === current ? 'active' : ''}"><a href="?page=${each}">${each}</a>`)
    .join('');

test('takes the number after the current one, and not an arrow to the last page', () => {
  const html = `<ul class=pagination>${numbers(2)}<li><a href="?page=4">»</a></ul>`;
  expect(nextOf(html, '/kettles?page=2')).toBe('/kettles?page=3');
});

test('goes on to older posts, even if the theme calls the newer ones "next"', () => {
  const html = `<p class=nav-previous><a href="/page/5/">← Older posts</a><p class=nav-next><a href="/page/3/">Newer posts →</a>`;
  expect(nextOf(html, '/page/4/')).toBe('/page/5/');
});

test('goes by the page number where a blog calls its later pages "previous"', () => {
  const html = '<a href="/page/3/">« Previous Page</a> <a href="/">Next Page »</a>';
  expect(nextOf(html, '/page/2/')).toBe('/page/3/');
});

test('is not misled by a filter that looks like an offset', () => {
  expect(nextOf('<a href="?from=100&page=3">Next</a>', '/kettles?from=100&page=2')).toBe(
    '/kettles?from=100&page=3',
  );
});

test.each([
  ['points at itself', '<a href="?page=4">Next</a>'],
  ['points nowhere', '<a href="#">Next</a>'],
  ['is disabled', '<li class="next disabled"><a href="?page=5">Next</a>'],
  ['leads back to the start', '<a href="/kettles">Next</a>'],
  ['is absent', '<a href="?page=3">Previous</a>'],
])('gives nothing on a last page whose next link %s', (_, html) => {
  expect(nextOf(`<ul class=pagination>${numbers(4)}${html}</ul>`, '/kettles?page=4')).toBeUndefined();
});

test.each([
  ['a carousel', '<div class=carousel><a class=next href="?slide=2">Next</a></div>'],
  ['the next post', '<a rel=next href="/how-to-descale">How to descale →</a>'],
  ['the next post, in the head', '<link rel=next title="Descaling" href="/kettles?p=124">'],
  ['the next article', '<a class=next href="/kettles/2">Next article</a>'],
  ['a calendar', '<table class=calendar><td>1<td><a href="/kettles/2">2</a></table>'],
  ["a thread's own pages", '<a href="/topic/tea?page=1">1</a> <a href="/topic/tea?page=2">2</a>'],
  ['another order', '<a href="?page=2&sort=price">Price</a>'],
  ['another site', '<a href="https://ads.example/?page=2">Next</a>'],
  ['"read more"', '<a href="/kettles/steel">Read more »</a>'],
])('does not follow %s', (_, html) => {
  expect(nextOf(html)).toBeUndefined();
});

test('leaves a link as written if the page has no address', () => {
  expect(readNextPage(readHtml('<a href="?page=2">Next</a>'))).toBe('?page=2');
});

test('refuses what is not a parsed page', () => {
  expect(() => readNextPage('<a>' as never)).toThrow(/readNextPage reads a parsed document/);
});
