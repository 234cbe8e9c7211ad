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

test('a narrow terminal shows a record as a card, and cuts nothing off', async () => {
  const name = 'A copper kettle with a very long name that cannot fit';
  const stdin = `<form action="https://a.example/find"><input name=q required value="${name}">
    <select name=size><option>s<option selected>l</select><button>Search</button></form>`;
  const { stdout } = await rxscrape(['read', 'forms', '-'], { stdin, columns: 30 });
  expect(Math.max(...stdout.split('\n').map(({ length }) => length))).toBeLessThanOrEqual(30);
  expect(stdout.replace(/\s+/g, ' ')).toContain(
    `fields q (text, required) = ${name} size (select) = l of s | l buttons Search`,
  );
});
