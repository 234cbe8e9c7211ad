import { readHtml, readXml } from 'rxscrape';

const texts = (nodes) => nodes.map((node) => node.text());

describe('scope', () => {
  const document = readHtml(
    '<div class=outer><p><b>1</b><i><b>2</b></i></p><p><b>3</b></p></div><dl><dt>a<dd>4<dt>b<dd>5</dl>',
  );
  const [first, second] = document.select('p');

  test('a combinator starts at the node', () => {
    expect([texts(first!.select('> b')), texts(second!.select('> b'))]).toEqual([['1'], ['3']]);
    expect(texts(first!.select(':scope > i > b'))).toEqual(['2']);
    expect(document.select('dt').map((dt) => texts(dt.select('+ dd')))).toEqual([['4'], ['5']]);
  });

  test('the node counts as an ancestor, and those outside it do not', () => {
    expect(texts(first!.select('p b'))).toEqual(['1', '2']);
    expect(first!.select('.outer b')).toEqual([]);
  });

  test('holds at the root element', () => {
    expect(
      readXml('<a><b>1</b><c><b>2</b></c></a>')
        .selectOne('a')!
        .select('> b')
        .map((b) => b.text()),
    ).toEqual(['1']);
  });
});

test('finds namespaced and camel-case names', () => {
  const document = readHtml(
    '<og:title>T</og:title><svg viewBox="0 1"><linearGradient/><use xlink:href="#a"/></svg>',
  );
  expect(document.selectOne('og\\:title')?.text()).toBe('T');
  expect(document.selectOne('[viewBox] linearGradient')?.name).toBe('linearGradient');
  expect(document.selectOne('use')?.attr('xlink:href')).toBe('#a');
});

test.each([
  ['a[', 'not a valid selector'],
  ['', 'non-empty'],
  ['ul >', 'ends in a combinator'],
  ['//div', 'XPath'],
  ['dc:creator', 'backslash'],
])('refuses %j', (css, words) => {
  expect(() => readHtml('').select(css)).toThrow(
    expect.objectContaining({ code: 'invalid-selector', message: expect.stringContaining(words) }),
  );
});
