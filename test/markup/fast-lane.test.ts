import { jest } from '@jest/globals';
import { Parser } from 'parse5';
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
  '\ufeff<!doctype é\r\n><é><aÉ É\r\n=é\r b="Ã©\r\n&eacute;"><!--é\r\n--><?é\r>€\r<script>é\r</script\r><svg><![CDATA[é\r]]>',
  '<p> &#32;<frameset>',
  '<p> &#32;a<frameset>',
  '<aa bb=1><bB Aa=2><Ab BC=3></bb>',
  '<body><p><b class=x><a href=1>a<svg></svg><a>b</b></a><div></p><ul><li><span><li><h1><h2></h1>',
  '<body><b><b><b><i><b></b></i><p></b></b>a<button><p><button></p><form><div><input></div></form>',
  'a<svg><desc><div><span></span></div><path/></desc></svg><table><div><td><x-y><x-z></x-y></td>b',
  `<body>${'<q>'.repeat(62)}<a>a</q></a>${'</q>'.repeat(4)}<p>b`,
  '<body><svg><g><clippath/><path/><svg/><a></g><p></svg><math><mi><i></i><mglyph/></mi></math>',
  '<body><p><b></p><span>a</span><pre>\nb</pre><template><div></div></template><xmp><i></xmp>',
  '<body><form><div></form><span></span></div>a<h1><span><h2><button><span><button>',
  '<p></p><span></span><br><frameset>',
  '<body><p><b><b><b><b></b></p>a<template><p></p><i></i></template><plaintext><i>',
  '<body><plaintext><i></i>',
  '<noscript><img src=a><style>b</style></noscript><plaintext></plaintext>&lt;',
])('gives the tree of parse5 for %j, wherever it is cut off', (markup) => {
  for (let end = 0; end <= markup.length; end++) expect(checkTrees(markup.slice(0, end))).toBe(true);
});

test('leaves a page with NUL to parse5', () => expect(checkTrees('<p a="\0">\0')).toBe(false));

test('gives the tree of parse5 for tag soup', () => expect(checkSoup(1500, 1)).toBeGreaterThan(1400));

test('asks the tree builder only about tags that are not ordinary and well nested', () => {
  const onStartTag = jest.spyOn(Parser.prototype, 'onStartTag');
  readHtml('<body><ul><li><a href=1><svg><path/></svg><!--a--><b>b</b></a></li></ul><p>c<img><hr><span>d');
  expect(onStartTag.mock.calls.map(([{ tagName }]) => tagName)).toEqual(['body', 'hr']);
  onStartTag.mockRestore();
});

test('checks its option', () => {
  expect(() => readHtml('', { fastLane: 'no' })).toThrow('option "fastLane" must be true or false');
});

test('bytes that are not valid UTF-8 are decoded as a whole', () => {
  const bytes = Buffer.from('<p title="\xe2\x82">\xe2\x82<b>\xac', 'latin1');
  const document = readHtml(bytes, { contentType: 'text/html; charset=utf-8' });
  expect(document.selectOne('p').outerHtml()).toBe('<p title="\ufffd">\ufffd<b>\ufffd</b></p>');
});

test('reads a long string whose wide characters end in the bytes of markup', () => {
  expect(checkTrees('<p title="\u0122">\u013c😀\u0100 a'.repeat(4000))).toBe(true);
});

test('tells apart more names than it keeps', () => {
  const names = Array.from({ length: 10_000 }, (_, index) => `n${index.toString(36)}`);
  const markup = `<p ${names.map((name) => `${name}=${name}`).join(' ')}>`;
  const expected = Object.fromEntries(names.map((name) => [name, name]));
  for (const input of [markup, Buffer.from(markup)])
    expect({ ...readHtml(input).selectOne('p').attribs }).toEqual(expected);
});

test('a table row after a long comment is a fragment in bytes as in text', () => {
  const markup = `<!--${'語'.repeat(4000)}--><tr><td>a`;
  for (const input of [markup, Buffer.from(markup)]) expect(readHtml(input).select('td')).toHaveLength(1);
});
