import { execFileSync } from 'node:child_process';
import { build } from 'esbuild';
import { attr, list, readHtml, readXml } from 'rxscrape';
import { scratch } from '../support/folder.js';
import { memoryInUse } from '../support/memory.js';

const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('');
const tooLarge = (words) =>
  expect.objectContaining({ code: 'too-large', message: expect.stringContaining(words) });

describe('broken markup', () => {
  test('a tag may have thousands of attributes', () => {
    const p = readHtml(`<p ${repeat(40_000, (index) => `a${index % 20_000}=${index} `)}>`).selectOne('p')!;
    expect([Object.keys(p.attribs).length, p.attr('a19999')]).toEqual([20_000, '19999']);
  });

  test('unclosed formatting tags are repaired, up to a limit', () => {
    const paragraphs = (count) => repeat(count, (index) => `<p><b id=${index}>`);
    expect(readHtml(paragraphs(200)).select('b')).toHaveLength((200 * 201) / 2);
    expect(() => readHtml(paragraphs(5000))).toThrow(tooLarge('formatting tags'));
  });

  test('noscript elements side by side are not deep', () => {
    expect(readHtml('<noscript><b>x</noscript>'.repeat(26_000)).select('noscript > b')).toHaveLength(26_000);
  });

  test('a tree that would fill a small heap is refused, and the process lives on', async () => {
    const outfile = scratch('parse.cjs');
    await build({
      entryPoints: ['src/parse/index.ts'],
      outfile,
      bundle: true,
      platform: 'node',
      logLevel: 'error',
    });
    const script = `
      const { readHtml, readXml } = require(${JSON.stringify(outfile)});
      const bytes = (markup) => readHtml(Buffer.alloc(markup.length * 2e5, markup));
      const pages = [[readHtml, '<p>x', 2e4], [bytes, '<!--' + 'x'.repeat(600) + '-->', 1], [readHtml, '<p>x', 1e6], [readHtml, 'x\\r', 4e6], [readHtml, 'x\\0', 4e6], [readXml, '<a/>', 2e6]];
      for (const [read, unit, count] of pages) {
        try { read(unit.repeat(count)); console.log('parsed'); } catch (error) { console.log(error.code); }
      }`;
    const printed = execFileSync(process.execPath, ['--max-old-space-size=96', '-e', script], {
      encoding: 'utf8',
    });
    expect(printed).toBe(`parsed\nparsed\n${'too-large\n'.repeat(4)}`);
  });

  test('XML refuses a flood of stray end tags in a deep tree', () => {
    expect(readXml(`${'<a>'.repeat(100)}${'</b>'.repeat(10_000)}c`).text()).toBe('c');
    expect(() => readXml('<a>'.repeat(24_000) + '</b>'.repeat(1e6))).toThrow(tooLarge('unclosed elements'));
  });
});

describe('selectors do not retrace their steps', () => {
  const SIZE = 1000;

  /** How often a search follows a link of the tree, for each element. */
  function stepsOf(markup, search) {
    const document = readHtml(markup);
    const elements = document.select('*');
    let steps = 0;
    for (const element of elements) {
      for (const link of ['parent', 'prev', 'next', 'children']) {
        const value = element[link];
        Object.defineProperty(element, link, { get: () => (steps++, value) });
      }
    }
    search(document);
    return steps / elements.length;
  }

  test.each(['.none div div', 'div:has(b)', 'div:not(.none div)', 'div:contains(x)', 'div:contains(none) b'])(
    '%s in a deep tree',
    (css) =>
      expect(stepsOf(`${'<div>'.repeat(SIZE)}<b>x`, (document) => document.select(css))).toBeLessThan(40),
  );

  test.each([
    ['~', (document) => document.select('.none ~ dd ~ dd')],
    [':nth-child', (document) => document.select(':nth-child(2n), :nth-last-of-type(3)')],
    [':has', (document) => document.select('dt:has(+ dd), dd:has(~ .none)')],
    ['+ from each', (document) => document.select('dt').map((dt) => dt.select('+ dd'))],
  ])('%s in a wide tree', (_, search) => expect(stepsOf('<dt>a<dd>b'.repeat(SIZE), search)).toBeLessThan(40));

  test('closest in a deep tree', () => {
    const search = (document) => document.selectOne('b').closest('.none div');
    expect(stepsOf(`${'<div>'.repeat(SIZE)}<b>`, search)).toBeLessThan(40);
  });
});

describe('what is kept from a page', () => {
  const PAGES = 20;
  const PAGE_BYTES = 500_000;

  /** How many pages' worth of memory stays in use when one thing is kept from each. */
  function pagesHeld(read, keep) {
    const before = memoryInUse();
    const kept = Array.from({ length: PAGES }, (_, index) => {
      const words = `unbroken-text-of-page-${index}`;
      const markup = `<html><base href="https://a.example/${words}/"/><title>${words}</title><script>${words}</script>
        <a-long-custom-name href="https://a.example/${words}" data-long-attribute-name="${words}">${words}</a-long-custom-name>
        <!--${'x'.repeat(PAGE_BYTES)}--></html>`;
      const document = read(Buffer.from(markup));
      return keep(document.selectOne('a-long-custom-name'), document);
    });
    const held = (memoryInUse() - before) / PAGE_BYTES;
    expect(kept).not.toContain(undefined);
    return held;
  }

  const everything = (element, document) => [
    [document.title, document.baseUrl, document.selectOne('script').text()],
    [element.text(), element.ownText(), element.html(), element.outerHtml()],
    [element.attr('href'), element.link(), element.dataset()],
  ];

  test.each([readHtml, readXml])('titles, texts, markup, attributes and links free it (%p)', (read) => {
    expect(pagesHeld(read, everything)).toBeLessThan(PAGES / 4);
  });

  test('so does a list of attributes, also from a string', () => {
    const keep = (_, document) => list('[href]', attr('href'))(document);
    for (const read of [readHtml, (bytes) => readHtml(bytes.toString())])
      expect(pagesHeld(read, keep)).toBeLessThan(PAGES / 4);
  });

  test('an element holds it, which shows that the measure works', () => {
    expect(pagesHeld(readHtml, (element) => element)).toBeGreaterThan(PAGES * 0.75);
  });
});
