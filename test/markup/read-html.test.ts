import { readHtml } from 'rxscrape';

const textOf = (markup, css = 'body') => readHtml(markup).selectOne(css)?.text();
const texts = (nodes) => nodes.map((node) => node.text());

describe('repair', () => {
  test.each([
    ['<p>a<p>b', '<p>a</p><p>b</p>'],
    ['<b>1<i>2</b>3</i>', '<b>1<i>2</i></b><i>3</i>'],
    ['<table>x<tr><td>y', 'x<table><tbody><tr><td>y</td></tr></tbody></table>'],
    ['<a title="a&quot;b">&lt;&eacute;&#x80;&notit;', '<a title="a&quot;b">&lt;é€¬it;</a>'],
    ['<br><script>a<b</script><!--c-->', '<br><script>a<b</script><!--c-->'],
  ])('%s', (markup, repaired) => expect(readHtml(markup).selectOne('body')?.html()).toBe(repaired));

  test('reports parse errors only on request', () => {
    const markup = '<!doctype html>\n<p a=1 a=2>';
    expect(readHtml(markup).parseErrors).toEqual([]);
    expect(readHtml(markup, { parseErrors: true }).parseErrors).toEqual([
      { code: 'duplicate-attribute', line: 2, column: 9 },
    ]);
  });

  test('keeps the cells of bare rows', () => {
    expect(texts(readHtml('<!-- more -->\n<tr><td>a<td>b</tr><tr><td>c').select('tr > td'))).toEqual([
      'a',
      'b',
      'c',
    ]);
  });

  test('adds nothing around a fragment', () => {
    expect(readHtml('<li>a<li>b', { fragment: true }).html()).toBe('<li>a</li><li>b</li>');
  });

  test('names what is wrong with its arguments', () => {
    expect(() => readHtml('', { url: 'nowhere' })).toThrow('option "url" must be an absolute URL');
    expect(() => readHtml({ body: '' })).toThrow('pass page.body');
  });
});

describe('visible text', () => {
  test.each([
    ['<ul><li>red</li><li>blue</li><script>x()</script></ul>', 'red blue'],
    ['a<br>b', 'a b'],
    ['<b>H</b>i', 'Hi'],
    ['a&nbsp;\n b&shy;c', 'a bc'],
    ['<table><tr><td>1<td>2</table>', '1 2'],
    ['a<style>b{}</style><template>c</template><noscript><p>d</p></noscript>', 'a'],
    ['a<span hidden>b</span><i style="color:red; display: none">c</i><svg><title>d</title></svg>', 'a'],
  ])('%s', (markup, text) => expect(textOf(markup)).toBe(text));

  test('an unseen element has text when it is selected itself', () => {
    expect(textOf('<script>a  = 1</script>', 'script')).toBe('a  = 1');
    expect(textOf('<template><p>a</p></template>', 'template')).toBe('a');
    expect(textOf('<body><noscript><p>a</p></noscript>', 'noscript')).toBe('a');
    expect(textOf('<p hidden>a</p>', 'p')).toBe('a');
  });
});

describe('elements', () => {
  const card = readHtml(
    '<user-card data-user-id=7 constructor=c __proto__=p>Ada <b>x</b>L</user-card>',
  ).selectOne('user-card')!;

  test('give their text, markup and attributes', () => {
    expect([card.text(), card.ownText(), card.html()]).toEqual(['Ada xL', 'Ada L', 'Ada <b>x</b>L']);
    expect(card.selectOne('b')?.outerHtml()).toBe('<b>x</b>');
    expect(card.dataset()).toEqual({ userId: '7' });
    expect(['constructor', '__proto__', 'toString', 'DATA-user-id'].map((name) => card.attr(name))).toEqual([
      'c',
      'p',
      undefined,
      '7',
    ]);
    expect(card.selectOne('b')?.closest('[data-user-id]')).toBe(card);
    expect([card.matches('body > *'), card.matches('b')]).toEqual([true, false]);
  });

  test('resolve links against the base', () => {
    const markup =
      '<base href="/v2/"><a href=" item "></a><a href="http://"></a><a href="javascript:x()"></a><a href="file:///a"></a>';
    const links = readHtml(markup, { url: 'https://a.example/new/' }).select('a');
    expect(links.map((a) => a.link())).toEqual([
      'https://a.example/v2/item',
      undefined,
      undefined,
      undefined,
    ]);
  });

  test('encode a query in the encoding of the page', () => {
    const document = readHtml(Buffer.from('<a href="/\xe9?q=\xe9">', 'latin1'), {
      url: 'https://a.example/',
    });
    expect(document.selectOne('a')?.link()).toBe('https://a.example/%C3%A9?q=%E9');
  });
});

describe('content that a browser does not show', () => {
  test('a template is searched only from itself', () => {
    const document = readHtml('<template><p class=card>a</p></template><p class=card>b</p>');
    expect(texts(document.select('.card'))).toEqual(['b']);
    expect(texts(document.selectOne('template')!.select('.card'))).toEqual(['a']);
  });

  test('an image in noscript is reachable, and does not end the head', () => {
    const document = readHtml('<head><noscript><img src=a></noscript><title>T</title></head>');
    expect(document.selectOne('noscript img')?.attr('src')).toBe('a');
    expect(document.selectOne('head > title')?.text()).toBe('T');
  });

  test('an SVG title is not the title', () => {
    const document = readHtml('<svg><title>icon</title></svg>');
    expect([document.title, document.selectOne('title')]).toEqual([undefined, undefined]);
    expect(document.selectOne('svg title')?.text()).toBe('icon');
  });
});

describe('depth', () => {
  test('every walk copes with 20,000 unclosed tags', () => {
    const document = readHtml(`${'<span>'.repeat(20_000)}deep`);
    expect(document.text()).toBe('deep');
    expect(document.select('span')).toHaveLength(20_000);
    expect(document.selectOne('body:contains(deep)')?.html()).toHaveLength(20_000 * 13 + 4);
  });

  test('refuses more than the limit', () => {
    expect(() => readHtml('<span>'.repeat(1e6))).toThrow(expect.objectContaining({ code: 'too-large' }));
  });
});
