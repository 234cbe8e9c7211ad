import fc from 'fast-check';
import { readRobots } from '../../src/read/robots.js';

const allowed = (rules, paths, agent = 'bot') =>
  paths.filter((path) => readRobots(rules).allows(`https://a.example${path}`, agent));

test.each([
  [
    'the longest rule, and Allow in a tie',
    'Disallow: /a\nAllow: /a/b\nDisallow: /c\nAllow: /c',
    ['/a', '/a/b', '/c'],
    ['/a/b', '/c'],
  ],
  [
    'wildcards and ends',
    'Disallow: /*.pdf$\nDisallow: /*?',
    ['/a.pdf', '/a.pdfx', '/b?', '/b?c'],
    ['/a.pdfx'],
  ],
  [
    'any spelling of a path',
    "Disallow: /%7Eada\nDisallow: /menü\nDisallow: /q?a[]='",
    ['/~ada', '/men%c3%bc', "/q?a[]='", '/x'],
    ['/x'],
  ],
  ['an empty Disallow', 'Disallow:', ['/'], ['/']],
  ['itself', 'Disallow: /', ['/', '/robots.txt'], ['/robots.txt']],
])('%s', (_, rules, paths, expected) => expect(allowed(`User-agent: *\n${rules}`, paths)).toEqual(expected));

test('groups are chosen by product token, merged, and not ended by other lines', () => {
  const rules =
    'User-agent: BOT/1.0\nSitemap: /s.xml\nHost: x\nUser-agent: b\nDisallow: /a\nUser-agent: *\nDisallow: /\nUser-agent: bot\nDisallow: /b\nCrawl-delay: 1.5';
  expect(allowed(rules, ['/a', '/b', '/c'], 'Mozilla/5.0 (compatible; Bot/2.1; +https://a.example)')).toEqual(
    ['/c'],
  );
  expect(allowed(rules, ['/c'], 'bots')).toEqual([]);
  const { sitemaps, crawlDelayMs, ruleFor } = readRobots(rules);
  expect([sitemaps, crawlDelayMs('bot'), crawlDelayMs('b'), ruleFor('/b', 'bot')]).toEqual([
    ['/s.xml'],
    1500,
    undefined,
    'Disallow: /b',
  ]);
});

test.each(['utf8', 'utf16le'] as const)('reads %s with a BOM and old line ends', (encoding) => {
  expect(allowed(Buffer.from('\ufeffUser-agent: *\rDisallow: /a\r\n', encoding), ['/a', '/b'])).toEqual([
    '/b',
  ]);
});

test('thousands of agents may share thousands of rules', () => {
  const lines = (make) => Array.from({ length: 10_000 }, (_, index) => make(index)).join('\n');
  const rules = `${lines((index) => `User-agent: a${index}`)}\n${lines((index) => `Disallow: /${index}$`)}`;
  expect(allowed(rules, ['/9999', '/10000'], 'a5000')).toEqual(['/10000']);
});

test('a pattern matches as its regular expression would', () => {
  const text = (signs) => fc.string({ unit: fc.constantFrom(...signs), maxLength: 7 });
  fc.assert(
    fc.property(text(['a', 'b', '*']), fc.constantFrom('', '$'), text(['a', 'b']), (pattern, end, path) => {
      const matches = new RegExp(`^${pattern.replaceAll('*', '.*')}${end}`).test(path);
      expect(allowed(`User-agent: *\nDisallow: /${pattern}${end}`, [`/${path}`])).toHaveLength(
        matches ? 0 : 1,
      );
    }),
    { seed: 1, numRuns: 1000 },
  );
});
