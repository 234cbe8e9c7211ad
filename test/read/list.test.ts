import fc from 'fast-check';
import { readHtml, readList, toFields } from 'rxscrape';

const NAMES = [
  'Copper kettle',
  'Burr grinder',
  'Cast-iron teapot',
  'Kitchen scale',
  'Bamboo whisk',
  'Crêpe pan',
];
const each = (write: (name: string, index: number) => string, names = NAMES) => names.map(write).join('');
const links = (count: number) =>
  Array.from(
    { length: count },
    (_, index) => `<li><a href="/c/${index}">Department number ${index}</a>`,
  ).join('');

const card = (name: string, index: number) => `<div class="card">
  <a href="/p/${index}"><img src="data:," data-src="/i/${index}.jpg"></a>
  <h3><a href="/p/${index}">${name}</a></h3>
  <span class="price">$${index + 10}.50</span>
  ${index % 3 ? `<span class="rating">4.${index}</span>` : ''}
  <time datetime="2025-03-0${index + 1}">March</time>
  <button>Add to basket</button>
</div>`;

function read(main: string) {
  const html = `<nav><ul>${links(40)}</ul></nav><main>${main}</main><footer><ul>${links(20)}</ul></footer>`;
  const document = readHtml(html, { url: 'https://shop.example/' });
  const list = readList(document);
  if (list) expect(document.select(list.selector)).toEqual(list.items);
  const shape = Object.entries(toFields(list?.columns ?? []).shape);
  const rows = list?.items.map((item) =>
    Object.fromEntries(shape.map(([name, field]) => [name, field(item)])),
  );
  return { list, rows, titles: rows?.map(({ title }) => title) };
}

test('finds the cards, and names and types their columns', () => {
  const { list, rows } = read(each(card));
  expect(list?.selector).toBe('div.card');
  expect(rows?.[1]).toEqual({
    title: 'Burr grinder',
    url: 'https://shop.example/p/1',
    image: 'https://shop.example/i/1.jpg',
    price: { amount: '11.50', symbol: '$' },
    rating: 4.1,
    date: new Date('2025-03-02'),
  });
  const ratings = list?.columns.find(({ name }) => name === 'rating');
  expect(ratings?.values).toEqual([undefined, '4.1', '4.2', undefined, '4.4', '4.5']);
});

const ad = '<div class="card"><iframe></iframe><p>Win a holiday in the sun, today only</p></div>';
const filters = `<div class="filters"><ul>${each((name) => `<li><label><input type=checkbox>${name}</label>`)}</ul></div>`;

test.each([
  [
    'the rows of a grid',
    each((name, index) => (index % 2 ? `${card(name, index)}</div>` : `<div class=row>${card(name, index)}`)),
  ],
  ['an advertisement of the same class', each((name, index) => card(name, index) + (index === 2 ? ad : ''))],
  ['filters', filters + each(card)],
  ['a featured record', each(card).replace('class="card"', 'class="featured card"')],
  [
    'two sections',
    `<section class=new>${each(card, NAMES.slice(0, 3))}</section><div class=old>${each(card, NAMES.slice(3))}</div>`,
  ],
  ['a hidden copy', `${each(card)}<div hidden class=mobile>${each(card)}</div>`],
  [
    'a sidebar with the same cards',
    `<div id=results>${each(card)}</div><aside>${each(card, ['Mug', 'Jug'])}</aside>`,
  ],
  ['no classes at all', each(card).replace(/ class="\w+"/g, '')],
  [
    'nameless lookalikes in and around them',
    [NAMES.slice(0, 3), NAMES.slice(3)]
      .map((names, depth) => {
        const box = (name) =>
          `<div><div><h3><a href="/${name}">${name}</a></h3><div><img src="/${name}"><p>A fine ${name}</p></div></div></div>`;
        return `<div>${'<div>'.repeat(depth)}${each(box, names)}${'</div>'.repeat(depth)}</div>`;
      })
      .join(''),
  ],
  ['a page that needs scripts', `<div id=app></div><noscript>${each(card)}</noscript>`],
])('finds exactly the records despite %s', (_, main) => {
  expect(read(main).titles).toEqual(NAMES);
});

test("names a table's columns by its header", () => {
  const body = each((name, index) => `<tr><td>${name}<td>00${index}<td>${index},200<td>€${index}.99`);
  const { rows } = read(`<table><tr><th>Article<th>Part no.<th>In stock<th>Cost${body}</table>`);
  expect(rows).toHaveLength(6);
  expect(rows?.[2]).toMatchObject({
    article: 'Cast-iron teapot',
    partNo: '002',
    inStock: 2200,
    cost: { amount: '2.99' },
  });
});

test('reads a record that goes on in the next row', () => {
  const body = each(
    (name, index) =>
      `<tr class=story><td>${index}.<td class=title><a href="/s/${index}">${name}</a><tr><td><td><span class=score>${index}7 points</span>`,
  );
  expect(read(`<table>${body}</table>`).rows?.[1]).toMatchObject({ title: 'Burr grinder', points: 17 });
});

test('names a column by the label that its values have', () => {
  const facts = (index: number) => `<p>Part no: A${index}, B: C<p><b>Sold:</b> 1,20${index}</div>`;
  const { rows } = read(each((name, index) => card(name, index).replace(/<\/div>$/, facts(index))));
  expect(rows?.[1]).toMatchObject({ partNo: 'A1, B: C', sold: 1201 });
});

test('gives the entries of an inner list as an array', () => {
  const tags = (index: number) => `<ul>${'<li class=tag>red<li class=tag>new'.repeat(index % 2)}</ul></div>`;
  const { rows } = read(each((name, index) => card(name, index).replace(/<\/div>$/, tags(index))));
  expect(rows?.slice(0, 2).map((row) => row.tags)).toEqual([[], ['red', 'new']]);
});

test('leaves a date as text if it could be read in two ways', () => {
  const { rows } = read(
    each((name, index) => card(name, index).replace(/<time.*/, `<i>0${index + 1}/13/2025</i>`)),
  );
  expect(rows?.[0]?.date).toBe('01/13/2025');
});

test('does not rest its selectors on generated class names', () => {
  const { list } = read(each(card).replace(/class="(\w+)"/g, 'class="css-1x9z$1 Card_$1__a8Kq2"'));
  expect(list?.items).toHaveLength(6);
  expect(JSON.stringify([list?.selector, list?.columns])).not.toMatch(/css-|a8Kq2/);
});

test.each([
  ['only menus', ''],
  ['one record', card('Kettle', 1)],
  [
    'an article',
    `<h1>Tea</h1>${each((name) => `<p>The ${name} is <b>well made</b>, and <a href="/x">lasts</a> for many years of daily use in any kitchen.`)}`,
  ],
])('gives nothing for %s', (_, main) => {
  expect(read(main).list).toBeUndefined();
});

test('searches only the element that it is given', () => {
  const aside = readHtml(`${each(card)}<section>${each(card, NAMES.slice(2))}</section>`).selectOne(
    'section',
  );
  expect(aside && readList(aside)?.items).toHaveLength(4);
});

test('its selector tells the children of an element from their lookalikes', () => {
  const section = readHtml(
    `<section>${each((name) => `<div><div><a href="/${name}">${name}</a><p>Fine</p><i>${name}</i></div></div>`)}`,
  ).selectOne('section');
  expect(section && readList(section)?.items).toEqual(section?.children);
});

test('any class name gives a selector that works', () => {
  fc.assert(
    fc.property(
      fc.string({ unit: 'binary', minLength: 1, maxLength: 6 }),
      fc.string({ minLength: 1 }),
      (a, b) => {
        const quoted = (name: string) => `class="${name.replace(/[&"\0]/g, '')}"`;
        const main = each(card)
          .replaceAll('class="card"', () => quoted(a))
          .replaceAll('class="price"', () => quoted(b));
        expect(read(main).rows?.[1]).toMatchObject({ title: 'Burr grinder', price: { amount: '11.50' } });
      },
    ),
    { seed: 1, numRuns: 25 },
  );
});

const title = (name: string, index: number) => `<a href="/r/${index}">${name}, and how to use it</a>`;
const about = (name: string) => `All about the ${name}, which lasts for years`;

test.each<[string, string, (name: string, index: number) => string]>([
  ['two plain rows', 'table', (name, n) => `<tr><td>${title(name, n)}<tr><td><small>${about(name)}</small>`],
  [
    'labelled rows',
    'table',
    (name, n) =>
      `<tr><td>Title:<td>${title(name, n)}<tr><td>Year:<td>199${n}<tr><td>About:<td>${about(name)}`,
  ],
  ['a term with two definitions', 'dl', (name, n) => `<dt>${title(name, n)}<dd>Item ${n}<dd>${about(name)}`],
  [
    'a heading and paragraphs',
    'div',
    (name, n) => `<h2>${title(name, n)}</h2><p>Item ${n}<p>${about(name)}</p>`,
  ],
  [
    'three blocks',
    'div',
    (name, n) =>
      `<div class=head>${title(name, n)}</div><div class=by>By <a href=/u/${n}>Ann ${n}</a> today</div><div class=about>${about(name)}</div>`,
  ],
  ['lines between rules', 'div', (name, n) => `${title(name, n)}<br><font>${about(name)}</font><hr>`],
  ['a paragraph', 'div', (name, n) => `<p>${title(name, n)}<br>${about(name)}</p>`],
  [
    'the cells of a grid',
    'table',
    (name, n) => `${n % 2 ? '' : '<tr>'}<td>${title(name, n)}<br>${about(name)}`,
  ],
])('reads records that are written as %s, in a layout table', (_, tag, write) => {
  const { rows } = read(
    `<table><tr><td>${links(5)}</table><table><tr><td>${links(12)}<td><${tag}>${each(write)}</${tag}></table>`,
  );
  expect(rows?.map((row) => row.title)).toEqual(NAMES.map((name) => `${name}, and how to use it`));
  expect(Object.values(rows?.at(-1) ?? {})).toContain(about('Crêpe pan'));
});

const paragraphs = (count: number) =>
  `<p>${'Tea is steeped in hot water for a few minutes. '.repeat(8)}</p>`.repeat(count);

test.each([
  [
    'an advertisement with a link and a picture',
    each(
      (name, n) =>
        `${card(name, n)}${n === 2 ? '<div class=card><a href=/ad><img src=/ad></a><i>Advertisement</i></div>' : ''}`,
    ),
  ],
  [
    'a first class that differs',
    each((name, n) => card(name, n).replace('"card"', `"${name.slice(0, 4)} card"`)),
  ],
  ['a class that means an advertisement elsewhere', each(card).replaceAll('"card"', '"ad"')],
  ['a long text below them', each(card) + paragraphs(10)],
  [
    'sections that divide them',
    [NAMES.slice(0, 2), NAMES.slice(2)]
      .map((names) => `<section><h2>Shelf</h2>${each(card, names)}</section>`)
      .join(''),
  ],
])('finds exactly the cards despite %s', (_, main) => {
  expect(read(main).titles).toEqual(NAMES);
});

test('leaves out a plain header row and a total', () => {
  const body = each((name, index) => `<tr><td>${name}<td>Aisle ${index}<td>${index}00`);
  expect(
    read(`<table><tr><td>Name<td>Place<td>Stock${body}<tr><td colspan=3>Total: 1500</table>`).titles,
  ).toEqual(NAMES);
});

test.each([
  ['teasers below an article', paragraphs(8) + each(card)],
  ['the sections of a text', each((name) => `<section><h2>${name}</h2>${paragraphs(2)}</section>`)],
  ['the specifications of one product', `<table>${each((name, n) => `<tr><th>${name}<td>${n} kg`)}</table>`],
])('does not take %s for a listing', (_, main) => {
  expect(read(main).list).toBeUndefined();
});

test.each([
  ['<span class="group--strike-highlight"><b class=price>$N</b></span>', { price: 'N' }],
  ['<del class=was>$N9</del> <b class=now>$N</b>', { price: 'N', oldPrice: 'N9' }],
  ['<b class=normalprice>$N9</b> <b class=specialPrice>$N</b>', { price: 'N', oldPrice: 'N9' }],
])('tells the current price from a former one in %s', (prices, amounts) => {
  const { rows } = read(
    each((name, n) =>
      card(name, n).replace(/<span class="price">.*/, () => prices.replaceAll('N', String(n + 1))),
    ),
  );
  const found = Object.entries(rows?.[0] ?? {}).filter(([name]) => /price/i.test(name));
  expect(found).toEqual(
    Object.entries(amounts).map(([name, amount]) => [
      name,
      { amount: amount.replace('N', '1'), symbol: '$' },
    ]),
  );
});

test('reads rows that are written as lists of different values', () => {
  const row = (name: string, n: number) =>
    `<ul class=topic><li class=subject><a href=/t/${n}>${name}</a><li class=replies>${n}<li class=latest><a href=/t/${n}/last>By Ann ${n}</a></ul>`;
  expect(read(each(row)).titles).toEqual(NAMES);
});

test('takes long posts that start with a heading for records', () => {
  const post = (name: string, n: number) =>
    `<article><h3>${name}</h3><time>${n + 1} May 2025</time>${paragraphs(2)}</article>`;
  expect(read(each(post)).titles).toEqual(NAMES);
});
