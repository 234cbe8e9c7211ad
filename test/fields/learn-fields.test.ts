import * as rxscrape from 'rxscrape';
import { image, learnFields, readHtml, toFields } from 'rxscrape';

const page = (html: string) => readHtml(html, { url: 'https://books.example/' });

const BOOKS = [
  { title: 'Dune', author: 'Frank Herbert', price: '$9.99', isbn: '9780441172719' },
  { title: 'Emma', author: 'Jane Austen', price: '$12.50', isbn: '9780141439587' },
  { title: 'Of Mice and Men', author: 'John Steinbeck', price: '$7.00', isbn: '9780140177398' },
  { title: 'Kim (2nd ed.)', author: 'J. R. Kipling', price: '$1,179.00', isbn: '014118363X' },
];
type Book = (typeof BOOKS)[number];

/** Learns from three books, and reads the fourth, whose page has `extra` in it. */
function learn(write: (book: Book, extra: string) => string, extra = '') {
  const learned = learnFields(BOOKS.slice(0, 3).map((values) => ({ node: page(write(values, '')), values })));
  const unseen = page(write(BOOKS[3] as Book, extra));
  // The code must be the same shape.
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  const pasted = new Function(...learned.imports, `return ${learned.code}`)(
    ...learned.imports.map((name) => rxscrape[name]),
  );
  for (const shape of [learned.shape, pasted])
    expect(Object.fromEntries(Object.keys(shape).map((name) => [name, shape[name](unseen)]))).toEqual(
      BOOKS[3],
    );
  expect(learned.missing).toEqual([]);
  return learned.code;
}

test('prefers an itemprop, a label, an id and a meaningful class', () => {
  const code = learn(
    ({ title, author, price, isbn }, extra) => `<title>${title} | Books</title>${extra}
      <div class="css-1a2b3c" id=name>${title}</div><p class="mt-2 author">${author}<p class=x8k2q itemprop=price>${price}</p>
      <table>${extra && '<tr><th>Pages<td>300'}<tr><th>ISBN<td>${isbn}</table>`,
    '<p>Sale!</p>',
  );
  expect(code).toBe(`{
  title: text('#name'),
  author: text('.author'),
  price: text('[itemprop="price"]'),
  isbn: byLabel('ISBN'),
}`);
});

test("takes a value out of an element's text", () => {
  learn(
    ({ title, author, price, isbn }) =>
      `<h1>${title} [Paperback]</h1><p class=by>Written by ${author} (Author)<p class=offer>Only ${price} while stocks last<p>Format: soft, ISBN: ${isbn}, in English`,
  );
});

test('reads values between line breaks in a layout table', () => {
  learn(
    ({ title, author, price, isbn }, extra) =>
      `<table><tr><td><font size=4><b>${title}</b></font><br>by <a href=/a>${author}</a><br>${extra}<b>Our price:</b> ${price}<br><b>ISBN</b> ${isbn}<br>Ships today</table>`,
    '<b>List price:</b> $2,000.00<br>',
  );
});

test('of several places, takes the one that is the value on every page', () => {
  learn(
    (
      { title, author, price, isbn },
      extra,
    ) => `<ul class=recent><li class=name>${extra || title}<li class=name>Ulysses</ul>
      <h1>${title}</h1><meta name=author content="${author}"><s class=price>${title === 'Dune' ? price : '$99.00'}</s>
      <b class="price now">$<i>${price.slice(1)}</i></b><div data-isbn="${isbn}" class=buy></div>`,
    'Beloved',
  );
});

test('gives no value, and not a wrong one, where a position has shifted', () => {
  const write = (price: string, n: number, extra = '') =>
    page(`<div>${extra}<div>$${n}1</div><div>${price}</div><div>$${n}2</div>${extra}</div>`);
  const { shape } = learnFields(BOOKS.map(({ price }, n) => ({ node: write(price, n), values: { price } })));
  expect(shape.price(write('$5.00', 7))).toBe('$5.00');
  expect(() => shape.price(write('$5.00', 7, '<div>New</div><div>Signed</div>'))).toThrow(
    /no text that matches/,
  );
});

test('joins the selectors of two templates', () => {
  const { code } = learnFields([
    { node: page('<p>A<p class=price>$1'), values: { price: '$1' } },
    { node: page('<div>B</div><div class=deal>$2</div>'), values: { price: '$2' } },
  ]);
  expect(code).toContain(`text('.price, .deal')`);
});

test('says which values it could not find, and does not invent a field', () => {
  const node = page('<h1>Dune</h1>');
  const { shape, code, missing } = learnFields([
    { node, values: { title: 'Dune', isbn: '978' } },
    { node: page('<h1>Emma</h1>'), values: { title: 'Persuasion', isbn: '979' } },
  ]);
  expect(missing).toEqual([
    { name: 'title', example: 1, reason: 'not-on-page' },
    { name: 'isbn', example: 0, reason: 'not-on-page' },
    { name: 'isbn', example: 1, reason: 'not-on-page' },
  ]);
  expect(code).toBe(`{\n  title: text('h1'),\n}`);
  expect(() => shape.isbn(node)).toThrow(/no field was learned for "isbn"/);
});

test('learns typed, optional and list fields from records that were scraped earlier', () => {
  const { code, missing } = learnFields([
    {
      node: page(
        '<a class=more href=/1></a><img src=/1.jpg><p class=cost>€9<sup>50</sup><p class=score>4.5 of 5<time>2 May 2025</time><i class=tag>a</i><i class=tag>b</i>',
      ),
      values: {
        url: 'https://books.example/1',
        photo: 'https://books.example/1.jpg',
        price: { amount: '9.50' },
        stars: 4.5,
        on: new Date('2025-05-02'),
        tags: ['a', 'b'],
      },
    },
    { node: page('<p class=cost>€3'), values: { price: { amount: '3' }, stars: undefined } },
  ]);
  expect(missing).toEqual([]);
  expect(code).toBe(`{
  url: link('.more'),
  photo: image('img'),
  price: price('.cost'),
  stars: optional(number('.score')),
  on: date('time'),
  tags: list('.tag', text()),
}`);
});

test("a page's text stays text in the code", () => {
  const label = "it's \\ `${x}` \u001b[2J*/";
  const { code } = toFields([
    { name: '__proto__', type: 'text', label },
    { name: 'a-b', type: 'text', pattern: '</(\u2028)' },
  ]);
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  const shape = new Function('byLabel', 'match', `return ${code}`)(String, (pattern) =>
    pattern.test('</\u2028'),
  );
  expect(Object.entries(shape)).toEqual([
    ['__proto__', label],
    ['a-b', true],
  ]);
  expect(code).not.toContain('\u001b');
});

test('image sees through a lazy loader', () => {
  expect(image('p')(page('<p><img src="data:," data-src=a.jpg>'))).toBe('https://books.example/a.jpg');
  expect(() => image('p')(page('<p><img src="data:,">'))).toThrow(/has no image/);
});

test.each([
  [[], /examples.*non-empty array/],
  [[{ node: '<p>', values: {} }], /reads a parsed document/],
  [[{ node: page(''), values: { a: true } }], /values\.a.*a text, a number/],
])('refuses bad examples: %#', (examples, message) => {
  expect(() => learnFields(examples as never)).toThrow(message);
});

test('reads values that only line breaks divide', () => {
  const code = learn(
    ({ title, author, price, isbn }, extra) =>
      `<p class=book>${title}<br>${author}<br>${extra}${price}<br>${isbn}</p>`,
    'Signed copy<br>',
  );
  expect(code).toContain(String.raw`author: match(/^(?:.+\n){1}(.{1,300})(?:\n|$)/, '.book')`);
});

test('knows a value by its link, by a picture before it, by the words after it or by part of its id', () => {
  learn(
    (
      { title, author, price, isbn },
      extra,
    ) => `<span>${extra}</span><span id=ctl00_Main_lblTitle>${title}</span>
      <p>${extra && `<a href="/series/1">${extra}</a>`} <a href="/author/${isbn}">${author}</a>
      <table>${extra && '<tr><td><img src=/i/old.gif><td>$1.00'}<tr><td><img src=/i/price.gif><td>${price}</table>
      <div>${extra && '<b>300</b><small>Pages</small>'}<b>${isbn}</b><small>Number</small></div>`,
    'Classics',
  );
});

test('does not take the words beside one example for a label or a pattern', () => {
  const { fields, missing } = learnFields(
    BOOKS.map(({ title, author }) => ({ node: page(`<p>${title} ${author} ${title}`), values: { author } })),
  );
  expect(fields).toEqual([]);
  expect(missing.map(({ reason }) => reason)).toEqual(BOOKS.map(() => 'no-selector'));
});

test('gives nothing for an absent value, and not the one that moved into its place', () => {
  const write = (author: string) =>
    page(
      `<h1>Life of ${author}</h1>${author && `<div class=css-4k5l6m>${author}</div>`}<div class=css-0p9o8i>Penguin</div>`,
    );
  const { shape } = learnFields(BOOKS.map(({ author }) => ({ node: write(author), values: { author } })));
  expect(() => shape.author(write(''))).toThrow(expect.objectContaining({ code: 'missing-field' }));
});

test('keeps a label that is part of the value, where the row moves', () => {
  const write = (author: string, extra = '') => page(`<ul>${extra}<li>Author: ${author}<li>In stock</ul>`);
  const { shape } = learnFields(
    BOOKS.map(({ author }) => ({ node: write(author), values: { by: `Author: ${author}` } })),
  );
  expect(shape.by(write('Ann Lee', '<li>Series: Classics'))).toBe('Author: Ann Lee');
});
