import { extract, list, match, optional, pageUrl, readHtml, text } from 'rxscrape';

const document = readHtml('<p>No part<p>Part <b>AB</b>-12, CD-34<script>id =\n 7</script>');

test('gives the first group, from the first element in which it matches', () => {
  expect(match(/AB-(\d+)/, 'p')(document)).toBe('12');
  expect(match(/XY-(\d+)|CD-(\d+)/)(document)).toBe('34');
  expect(match(/[A-Z]+-\d+/)(document)).toBe('AB-12');
  expect(match(/id =\n (\d)/, 'script')(document)).toBe('7');
});

test('a global pattern gives the same value each time', () => {
  const field = match(/-(\d+)/g);
  expect([field(document), field(document)]).toEqual(['12', '12']);
});

test('no match and an empty group are missing', () => {
  expect(() => match(/XY-(\d+)/, 'p')(document)).toThrow('"p" has no text that matches /XY-(\\d+)/');
  expect(optional(match(/Part(\d*)/))(document)).toBeUndefined();
  expect(() => match('AB' as never)).toThrow('must be a RegExp');
});

test('a field that was not called is refused when the shape is built', () => {
  expect(() => extract({ seller: { url: pageUrl } })).toThrow('"seller.url" is the function pageUrl itself');
  expect(() => list('li', text as never)).toThrow('call it, as in text(…)');
});

test('a pattern with \\n in it sees the line breaks', () => {
  const document = readHtml('<address><p>Acme  Ltd</p>1 High St<br><br> Leeds <i hidden>x<br></i></address>');
  expect(match(/\n(.+)\n/, 'address')(document)).toBe('1 High St');
  expect(match(/\n(.+)$/, 'address')(document)).toBe('Leeds');
  expect(match(/Ltd (.+)/, 'address')(document)).toBe('1 High St Leeds');
});
