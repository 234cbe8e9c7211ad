import fc from 'fast-check';
import { readHtml, readXml, sanitizeHtml } from 'rxscrape';
import { hostileHtml } from './hostile-html.js';

const url = 'https://a.example/post/';

test.each([
  ['<p class=a id=b style="x" onclick="x()" lang=en>Hi <b>you</p>', '<p lang="en">Hi <b>you</b></p>'],
  [
    '<a href="../me" target=_top>a</a><a href=" jav&#9;ascript:x()">b</a>',
    '<a href="https://a.example/me">a</a><a>b</a>',
  ],
  [
    '<img src="data:," data-src=a.png alt=\'"><\'><img src="data:,">',
    '<img src="https://a.example/post/a.png" alt="&quot;&gt;&lt;">',
  ],
  ['a<script>x</script><style>x</style><svg><a>x</a></svg><!--x--><i hidden>x</i><iframe>x</iframe>b', 'ab'],
  ['<section><font>a</font></section><form><input>b</form>', '<div>a</div><div>b</div>'],
  ['<xmp><img src=x onerror=x()></xmp>', '&lt;img src=x onerror=x()&gt;'],
  [
    '<li>a</li><table><td colspan=2>b</table>',
    '<div>a</div><table><tbody><tr><td colspan="2">b</td></tr></tbody></table>',
  ],
])('%s', (dirty, clean) => {
  expect(sanitizeHtml(dirty, { url })).toBe(clean);
});

test('takes a node, and leaves it as it was', () => {
  const page = readHtml('<title>T</title><p onclick=x><a href=b>b</a></p>', { url });
  const before = page.html();
  expect(page.select('p').map(sanitizeHtml)).toEqual(['<p><a href="https://a.example/post/b">b</a></p>']);
  expect(page.html()).toBe(before);
  expect(sanitizeHtml(readXml('<p><SCRIPT>x</SCRIPT>a</p>'))).toBe('<p>a</p>');
});

test('never links to a local file, nor to the site that shows it', () => {
  expect(sanitizeHtml(readHtml('<a href=b>b</a>', { url: 'file:///a' }))).toBe('<a>b</a>');
  expect(sanitizeHtml('<img src=/logout><a href=/b>b</a>')).toBe('<a>b</a>');
});

test('its output holds nothing active when parsed again', () => {
  fc.assert(
    fc.property(hostileHtml, (dirty) => {
      const again = readHtml(`<body><div id=host>${sanitizeHtml(dirty, { url })}<hr id=end></div>`);
      expect(
        again.select('script, style, svg, math, iframe, form, base, noscript, template, object'),
      ).toEqual([]);
      expect(again.selectOne('#host #end')).toBeDefined();
      for (const [name, value] of again
        .select('#host *:not(#end)')
        .flatMap(({ attribs }) => Object.entries(attribs)))
        expect(`${name}=${value}`).toMatch(/^(?:(?:href|src)=https:|title=|alt=)/);
    }),
    { seed: 1, numRuns: 1000 },
  );
});
