import { readHtml, readTable } from 'rxscrape';

const read = (rows, options = {}) => readTable(readHtml(`<table>${rows}</table>`), options);
const tea = [{ Tea: 'Sencha', Price: '4' }];

test.each([
  ['thead', '<tbody><tr><td>Sencha<td>4</tbody><thead><tr><td>Tea<td>Price</thead>'],
  ['a row of th', '<caption>Teas</caption><tr><th>Tea<th>Price<tr><th>Sencha<td>4'],
  ['a plain first row', '<tr><td>Tea<td>Price<tr><td>Sencha<td>4'],
  ['th everywhere', '<tr><th>Tea<th>Price<tr><th>Sencha<th>4'],
  ['a title row', '<thead><tr><th colspan=9>Teas<tr><th>Tea<th>Price</thead><tr><td>Sencha<td>4'],
  ['a title and a gap', '<tr><td>Teas<td><tr><td>&nbsp;<td><tr><th>Tea<th>Price<tr><td>Sencha<td>4'],
  ['notes', '<tr><th>Tea<th>Price<tr><td colspan=2>Green<tr><td>Sencha<td>4<tr><th>Tea<th>Price'],
  ['hidden parts', '<tr><th hidden>Id<th>Tea<th>Price<tr hidden><td>x<tr><td hidden>1<td>Sencha<td>4'],
  ['labels down the side', '<tr><th>Tea:<td>Sencha<tr><th>Price<td>4'],
])('finds the headers with %s', (_, rows) => {
  expect(read(rows)).toEqual(tea);
});

test('joins several header rows and repeats spanning cells', () => {
  expect(
    read(`<tr><th rowspan=2>Tea<th colspan=2>Price<tr><th>Net<th>Gross
      <tbody><tr><td rowspan=0>Sencha<td>4<td>5<tr><td colspan=2>n/a</tbody>
      <tr><td>Mate<td rowspan=99 colspan=x>1<td>`),
  ).toEqual([
    { Tea: 'Sencha', 'Price Net': '4', 'Price Gross': '5' },
    { Tea: 'Sencha', 'Price Net': 'n/a', 'Price Gross': 'n/a' },
    { Tea: 'Mate', 'Price Net': '1', 'Price Gross': '' },
  ]);
});

test('gives every column a key of its own, and a short row fewer keys', () => {
  const [long, short] = read(
    '<tr><th><th>A<th>A<th>A 2<th>__proto__<tr><td>1<td>2<td>3<td>4<td>5<td>6<tr><td>1<td>2',
  );
  expect(Object.keys(long!)).toEqual(['column 1', 'A', 'A 3', 'A 2', '__proto__', 'column 6']);
  expect(short).toStrictEqual({ 'column 1': '1', A: '2' });
});

test('keeps a nested table in its cell, and looks through a layout table', () => {
  const inner = '<table><tr><th>Tea<th>Price<tr><td>Sencha<td>4</table>';
  expect(read(`<tr><th>Shop<th>Stock<tr><td>A<td>${inner}`)).toEqual([
    { Shop: 'A', Stock: 'Tea Price Sencha 4' },
  ]);
  expect(read(`<tr><td>Menu<td>${inner}<tr><td>Foot`)).toEqual(tea);
  expect(
    readHtml(inner + inner)
      .select('table')
      .map(readTable),
  ).toEqual([tea, tea]);
});

test('takes your headers and your reader of cells', () => {
  const rows = readHtml('<tr><td><a href=/s>Sencha</a><td>4', { url: 'https://a.example/' });
  expect(readTable(rows, { headers: ['Tea', 'Price'] })).toEqual(tea);
  expect(read('<tr><th>T<th>Price<tr><td>Sencha<td>4', { headers: ['Tea'] })).toEqual(tea);
  expect(
    readTable(rows, {
      headers: ['url', 'n'],
      cell: (td, name) => (name === 'url' ? td.selectOne('a')?.link() : 1),
    }),
  ).toEqual([{ url: 'https://a.example/s', n: 1 }]);
});

test('a table without data has no records', () => {
  for (const rows of ['', '<tr><th>A<th>B', '<thead><tr><th>A<th>B<tbody><tr><td colspan=2>Nothing found'])
    expect(read(rows)).toEqual([]);
});

test('says what is wrong', () => {
  expect(() => readTable(readHtml('<p>'))).toThrow(expect.objectContaining({ code: 'missing-field' }));
  expect(() => readTable('<table>' as never)).toThrow('parse the page first');
  expect(() => read('', { header: [] })).toThrow('option "header"');
  expect(() => read(`<tr>${'<td colspan=1000 rowspan=0>'.repeat(50)}${'<tr>'.repeat(5000)}`)).toThrow(
    expect.objectContaining({ code: 'too-large' }),
  );
});
