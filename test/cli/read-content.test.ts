import { readFileSync } from 'node:fs';
import { scratch } from '../support/folder.js';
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

test('the Markdown goes alone to a terminal, to --format markdown and to a .md file', async () => {
  const run = (args, columns?) => rxscrape(['read', 'content', '-', ...args], { stdin: page, columns });
  expect((await run([], 80)).stdout).toBe(`${markdown}\n`);
  expect((await run(['--format', 'markdown'])).stdout).toBe(`${markdown}\n`);
  const file = scratch('page.md');
  for (const more of [[], [], ['--append']]) await run(['--out', file, ...more]);
  expect(readFileSync(file, 'utf8')).toBe(`${markdown}\n\n---\n\n${markdown}\n`);
});

test('other kinds have no Markdown', async () => {
  const { code, stderr } = await rxscrape(['read', 'meta', '-', '--format', 'markdown'], { stdin: page });
  expect([code, stderr]).toEqual([2, expect.stringContaining('"read content"')]);
});
