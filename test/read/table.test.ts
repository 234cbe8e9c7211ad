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

const kettle = [{ Weight: '2 kg', Colour: 'Red' }];

test.each([
  '<tr><td>Weight<td>2 kg<tr><td>Colour<td>Red',
  '<tr><td>Colour<td>Red<tr><td>Weight<td>2 kg',
  '<tr><td>Colour:<td>Red<tr><td>Weight:<td>2 kg',
  '<tr><td><b>Colour</b><td>Red<tr><td class=label>Weight<td>2 kg',
  '<tr><th>Weight<td>2 kg<th>Colour<td>Red',
  '<tr><td>Weight<td>2 kg<td>Colour<td>Red',
  '<tr><th colspan=4>Kettle<tr><th>Weight<td colspan=3>2 kg<tr><th>Colour<td>Red<th><td>',
])('reads labels and values from %s', (rows) => expect(read(rows)).toEqual(kettle));

test('plain cells that do not tell are records, unless you say otherwise', () => {
  const rows = '<tr><td>Name<td>City<tr><td>Ada<td>London';
  expect(read(rows)).toEqual([{ Name: 'Ada', City: 'London' }]);
  expect(read(rows, { pairs: true })).toEqual([{ Name: 'City', Ada: 'London' }]);
  expect(read('<tr><td>Tea<td>2024<tr><td>Mate<td>4')).toEqual([{ Tea: 'Mate', 2024: '4' }]);
});

test('totals in th cells are data', () => {
  const total = { Tea: 'Total', Price: '£4' };
  expect(read('<tr><th>Tea<th>Price<tr><th>Total<th>£4<tr><td>Sencha<td>4')).toEqual([total, ...tea]);
  expect(read('<tr><th>Tea<th>Price<tr><td>Sencha<td>4<tr><th>Total<th>£4')).toEqual([...tea, total]);
  expect(read('<tr><th>Net<td>£3<tr><th>Tax<td>£1<tr><th>Total<th>£4')).toEqual([
    { Net: '£3', Tax: '£1', Total: '£4' },
  ]);
});

test('reads a definition list', () => {
  const list = '<dl><div><dt>Weight:<dd>2 kg</div><dt>Color<dt>Colour<dd>Red<dd>Blue</dl>';
  expect(readTable(readHtml(list))).toEqual([
    { Weight: '2 kg', Color: 'Red', Colour: 'Red', 'Colour 2': 'Blue' },
  ]);
});

test('leaves out footnote marks on request, but no powers', () => {
  const rows =
    '<tr><th>Farm<sup>†</sup><th>Area in km<sup>2</sup><tr><td>1<sup>st</sup><td>84<sup><a href=#n>[2]</a></sup>';
  expect(read(rows, { footnotes: false })).toEqual([{ Farm: '1st', 'Area in km2': '84' }]);
  expect(read(rows)).toEqual([{ 'Farm†': '1st', 'Area in km2': '84[2]' }]);
});
