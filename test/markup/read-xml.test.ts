import { readXml } from 'rxscrape';

test('keeps case, prefixes, CDATA and the text of <link>', () => {
  const document = readXml(
    '<item><pubDate>now</pubDate><dc:creator><![CDATA[A & <B>]]></dc:creator><link>/a?b&amp;c</link></item>',
    { url: 'https://a.example/' },
  );
  expect([document.selectOne('pubDate')?.text(), document.selectOne('pubdate')]).toEqual(['now', undefined]);
  expect(document.selectOne('dc\\:creator')?.html()).toBe('A &amp; &lt;B&gt;');
  expect(document.selectOne('link')?.link()).toBe('https://a.example/a?b&c');
  expect(document.text()).toBe('now A & <B> /a?b&c');
});

test('never expands an entity from a DTD', () => {
  expect(readXml('<!DOCTYPE a [<!ENTITY x "boom">]><a>&x;</a>').selectOne('a')?.text()).toBe('&x;');
});

test('refuses endless nesting', () => {
  expect(() => readXml('<a>'.repeat(30_000))).toThrow(expect.objectContaining({ code: 'too-large' }));
});
