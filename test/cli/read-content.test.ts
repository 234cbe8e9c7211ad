import { rxscrape } from './support.js';

const page = `<title>Brewing | The Leaf</title><nav><a href=/>Home</a></nav>
  <main><h1>Brewing</h1><p>Pour <b>slowly</b>.<pre class=language-sh>brew --tea</pre></main>`;
const markdown = '# Brewing\n\nPour **slowly**.\n\n```sh\nbrew --tea\n```';

test('read content gives a title and Markdown', async () => {
  expect(await rxscrape(['read', 'content', '-'], { stdin: page })).toMatchObject({
    code: 0,
    records: [{ title: 'Brewing', markdown }],
  });
});

test.each(['jsonl', 'csv', 'table'])('big integers stay exact in %s', async (format) => {
  const stdin = '<html><script type=application/ld+json>{"@type":"Thing","id":7312345678901234567}</script>';
  expect((await rxscrape(['read', 'jsonld', '-', '--format', format], { stdin })).stdout).toContain(
    '7312345678901234567',
  );
});
