import { execFile } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { products } from '../../examples/shop/products.js';
import { startShop } from '../../examples/shop/server.js';
import { file, jsonLines, rxscrape } from './support.js';

const run = promisify(execFile);
let shop: Awaited<ReturnType<typeof startShop>>;
beforeAll(async () => (shop = await startShop()));
afterAll(() => shop.close());

/** The arguments of the command that `suggest` printed, as a real shell reads them. */
async function argumentsIn(printed: string) {
  const command = /^rxscrape (.*?)\n\nAs TypeScript/ms.exec(printed)?.[1] ?? '';
  return (await run('sh', ['-c', `printf '%s\\0' ${command}`])).stdout.split('\0').slice(0, -1);
}

async function recordsOfProgram(printed: string) {
  const outfile = file('program.mjs');
  symlinkSync(resolve('node_modules'), join(dirname(outfile), 'node_modules'));
  const stdin = {
    contents: printed.slice(printed.indexOf('import {')),
    loader: 'ts',
    resolveDir: resolve('examples'),
  } as const;
  await build({
    stdin,
    outfile,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    tsconfig: 'tsconfig.json',
  });
  return jsonLines((await run(process.execPath, [outfile])).stdout);
}

const withoutNulls = (records) => JSON.parse(JSON.stringify(records, (_, value) => value ?? undefined));

describe('scrape --auto', () => {
  test('gives typed rows over all pages, from a URL alone', async () => {
    const { code, records } = await rxscrape(['scrape', `${shop.url}/catalogue`, '--auto']);
    expect(code).toBe(0);
    expect(records).toEqual(
      products.map(({ id, name, prices: [cents = 0], stars = null, tags }) => ({
        title: name,
        url: `${shop.url}/products/${id}`,
        price: { amount: (cents / 100).toFixed(2), currency: 'EUR', symbol: '€' },
        rating: stars,
        tags,
      })),
    );
  });

  test('takes further fields, and says where it stopped', async () => {
    const flags = ['--max-pages', '1', '-f', 'price=.price', '--detail', 'part=.desc:match(AB-(\\d+))'];
    const { records, stderr } = await rxscrape(['scrape', `${shop.url}/catalogue`, '--auto', ...flags]);
    expect(records).toHaveLength(3);
    expect(records[0]).toMatchObject({ title: 'Copper kettle', price: '€34.90', part: '2200' });
    expect(stderr).toContain('there may be more');
  });

  test("keeps the first page's columns, and warns of a page without its items", async () => {
    const cards = (extra) =>
      [1, 2, 3]
        .map(
          (n) =>
            `<div class=card><h2><a href=/${n}>Kettle number ${n}</a></h2><p>Made of steel ${n}</p>${extra}</div>`,
        )
        .join('');
    const pages = [cards(''), cards('<b class=price>$5</b>'), '<p>Nothing'].map((html, n) =>
      file(`${n}.html`, html),
    );
    const { records, stderr } = await rxscrape(['scrape', ...pages, '--auto']);
    expect(records.map((record) => Object.keys(record).join())).toEqual(Array(6).fill('title,url,text'));
    expect(stderr).toMatch(/nothing matches "div.card" in .*2\.html/);
  });

  test.each([
    [['--auto'], 1, /found no list of records in .*--browser/],
    [['--auto', '--each', 'li'], 2, /leave out --each/],
    [['--auto', '-f', 'name'], 2, /needs a name and a selector/],
  ])('fails clearly with %j', async (flags, code, message) => {
    const result = await rxscrape(['scrape', `${shop.url}/app`, ...flags]);
    expect(result).toMatchObject({ code, stdout: '', stderr: expect.stringMatching(message) });
  });
});

describe('suggest', () => {
  test('prints a preview, and a command and a program that give the same records', async () => {
    const { stdout } = await rxscrape(['suggest', `${shop.url}/redesigned`]);
    expect(stdout).toMatch(/^title +url +price.*Copper kettle/s);
    const { records } = await rxscrape(await argumentsIn(stdout));
    expect(records.map(({ rating }) => rating)).toEqual(products.map(({ stars }) => stars ?? null));
    expect(await recordsOfProgram(stdout)).toEqual(withoutNulls(records));
  }, 30_000);

  test("prints the program that is in the manual, where the manual's check compiles it", async () => {
    const { stdout } = await rxscrape(['suggest', `${shop.url}/catalogue`, '--code']);
    const block = `\`\`\`ts\n${stdout.replace(shop.url, 'https://shop.example')}\`\`\``;
    expect(readFileSync('docs/guides/finding-selectors.md', 'utf8')).toContain(block);
  });

  test('takes examples from one item of a list', async () => {
    const examples = ['--example', 'name=Burr grinder', '--example', 'score=4.8'];
    const { stdout } = await rxscrape(['suggest', `${shop.url}/catalogue`, ...examples]);
    const { records } = await rxscrape(await argumentsIn(stdout));
    expect(records).toEqual(
      products.map(({ name, stars }) => ({ name, score: stars ? String(stars) : null })),
    );
  });

  test("keeps a page's text as text, and reports an example that it cannot find", async () => {
    const label = "it's $(echo) `x` \\ ${y}";
    const page = file('page.html', `<dl><dt>${label}<dd>red</dl><p class="a'b">"/$HOME\\ blue */</p>`);
    const examples = ['colour=red', 'trim=blue', 'size=XL'].flatMap((each) => ['--example', each]);
    const { code, stdout, stderr } = await rxscrape(['suggest', page, ...examples]);
    expect([code, stderr]).toEqual([3, expect.stringContaining('found no field for "size"')]);
    const args = await argumentsIn(stdout);
    expect(args).toContain(`colour=:label(${label})`);
    expect((await rxscrape(args)).records).toEqual([{ colour: 'red', trim: 'blue' }]);
    expect(await recordsOfProgram(stdout)).toEqual([{ colour: 'red', trim: 'blue' }]);
  }, 30_000);

  test.each([['name'], ['name='], ['a b=c']])('refuses --example %s', async (example) => {
    const { code, stderr } = await rxscrape(['suggest', shop.url, '--example', example]);
    expect([code, stderr]).toEqual([2, expect.stringContaining('needs a name and a value')]);
  });
});
