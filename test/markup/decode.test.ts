import { readHtml, readXml } from 'rxscrape';

const bytes = (text) => Buffer.from(text, 'latin1');
const padding = `<!--${'x'.repeat(8000)}-->`;

test.each([
  ['a meta tag', bytes('<meta charset=koi8-r><p>\xc4\xc1'), undefined, 'KOI8-R', 'да'],
  [
    'a pragma',
    bytes('<meta content="text/html; charset=shift_jis" http-equiv=Content-Type><p>\x82\xa0'),
    undefined,
    'Shift_JIS',
    'あ',
  ],
  ['a meta tag 8 KB in', bytes(`${padding}<meta charset=koi8-r><p>\xc4\xc1`), undefined, 'KOI8-R', 'да'],
  [
    'no late meta tag in a script',
    Buffer.from(`${padding}<script>"<meta charset=koi8-r>"</script><p>é`),
    undefined,
    'UTF-8',
    'é',
  ],
  ['no meta tag in a comment', Buffer.from('<!-- <meta charset=koi8-r> --><p>é'), undefined, 'UTF-8', 'é'],
  ['an XML prolog', bytes('<?xml version="1.0" encoding="koi8-r"?><p>\xc4\xc1'), undefined, 'KOI8-R', 'да'],
  [
    'the header before a meta tag',
    bytes('<meta charset=utf-8><p>\xc4\xc1'),
    'text/html; charset="KOI8-R"',
    'KOI8-R',
    'да',
  ],
  ['the BOM before the header', Buffer.from('\ufeff<p>é'), 'text/html; charset=koi8-r', 'UTF-8', 'é'],
  ['a UTF-16 BOM', Buffer.from('\ufeff<p>é', 'utf16le'), undefined, 'UTF-16LE', 'é'],
  [
    'the meta tag after a misspelt header',
    bytes('<meta charset=koi8-r><p>\xc4\xc1'),
    'text/html; charset=utf-88',
    'KOI8-R',
    'да',
  ],
  ['UTF-8 when valid', Buffer.from('<p>é'), undefined, 'UTF-8', 'é'],
  ['windows-1252 otherwise', bytes('<p>\xe9'), undefined, 'windows-1252', 'é'],
  ['windows-1252 for ISO-8859-1', bytes('<p>\x80'), 'text/html; charset=ISO-8859-1', 'windows-1252', '€'],
])('HTML takes %s', (_, input, contentType, encoding, text) => {
  const document = readHtml(input, { contentType });
  expect([document.encoding, document.text()]).toEqual([encoding, text]);
});

test('XML takes its prolog, and no meta tag', () => {
  expect(readXml(bytes('<?xml version="1.0" encoding="koi8-r"?><a>\xc4\xc1</a>')).text()).toBe('да');
  expect(readXml(Buffer.from('<a><meta charset="koi8-r"/>é</a>')).text()).toBe('é');
});
