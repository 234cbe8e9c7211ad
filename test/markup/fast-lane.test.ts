import { readHtml } from 'rxscrape';
import { checkSoup, checkTrees } from './trees.js';

const manyAttributes = Array.from({ length: 40 }, (_, index) => `a${index % 25}=${index}`).join(' ');

test.each([
  '<!DOCTYPE html PUBLIC "-//W3C//DTD HTML 3.2//EN"><p><table></table>',
  '<A HREF = x/ b=\'"\'c="&amp=&amp;"/d =e><İ>< a><br/ >',
  `<p ${manyAttributes}>`,
  '<table><input type=hidden type=text><input type=text type=hidden> a b <tr> </table>',
  '<pre>\r\n\r\na</pre><textarea>&#10;&lt;</textareas></TEXTAREA\n>',
  '<script><!--<script></script>--></script>a<script><!--><script></script>b<script><!--</script>c',
  '<!--><!---><!--a--!><!--b--c--><?d><!e></ f></><!--g--',
  '<svg><![CDATA[<a>&lt;]]]><path/><title><![CDATA[b]]></title></svg>',
  '<frameset> a b </frameset> c d </html> e f',
  '<template><col> a b </template>',
  '<noscript><img src=a><style>b</style></noscript><plaintext></plaintext>&lt;',
])('gives the tree of parse5 for %j, wherever it is cut off', (markup) => {
  for (let end = 0; end <= markup.length; end++) expect(checkTrees(markup.slice(0, end))).toBe(true);
});

test('leaves a page with NUL to parse5', () => expect(checkTrees('<p a="\0">\0')).toBe(false));

test('gives the tree of parse5 for tag soup', () => expect(checkSoup(1500, 1)).toBeGreaterThan(1400));

test('checks its option', () => {
  expect(() => readHtml('', { fastLane: 'no' })).toThrow('option "fastLane" must be true or false');
});
