import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { builtCommand } from '../support/built.js';
import { launchChromium } from '../support/chromium.js';
import { scratch } from '../support/folder.js';
import { afterTest, serve } from '../support/server.js';

function start(...args: string[]) {
  const child = spawn(process.execPath, args);
  afterTest(() => child.kill('SIGTERM'));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const closed = once(child, 'close');
  async function said(pattern: RegExp) {
    while (!pattern.test(output))
      await Promise.race([
        once(child.stdout, 'data'),
        once(child.stderr, 'data'),
        closed.then(() => Promise.reject(new Error(output))),
      ]);
    return pattern.exec(output)![0];
  }
  const stop = async (signal: NodeJS.Signals = 'SIGINT') => (child.kill(signal), (await closed)[0]);
  return { said, stop, closed };
}

const watch = (...args: string[]) => start(builtCommand(), 'watch', ...args);

const productPage = (name, offer) =>
  `<script type="application/ld+json">${JSON.stringify({ '@type': 'Product', name, offers: { priceCurrency: 'EUR', ...offer } })}</script>`;

test('200 alerts pass a slow, flaky webhook and 20 kills', async () => {
  let seed = 1;
  const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
  const ids = Array.from({ length: 200 }, (_, index) => `item${index}`);
  /** The event ids that were sent for each watch, and the watches whose sender was still there to hear 204. */
  const sent = new Map(ids.map((id) => [id, new Set<string>()]));
  const delivered = new Set<string>();
  let onRequest = (): unknown => undefined;
  let kills = 0;

  // Ten more prices drop with each run, so kills fall among checks as well as deliveries.
  const shop = await serve({
    '*': ({ url }) => (
      onRequest(),
      productPage(url, { price: ids.indexOf(url.slice(1)) < (kills + 1) * 10 ? '20' : '40' })
    ),
  });
  const receiver = await serve({
    async '*'({ body, headers }, response) {
      const { id } = JSON.parse(body);
      sent.get(id)?.add(headers['idempotency-key']);
      await sleep(20 + random() * 200);
      const luck = random();
      if (luck < 0.1) return void response.destroy();
      if (luck < 0.3) return { status: 500 };
      if (!response.destroyed) delivered.add(id);
      return { status: 204 };
    },
  });
  const list = scratch('list.json');
  writeFileSync(list, JSON.stringify(ids.map((id) => ({ id, url: `${shop.url}/${id}`, below: 30 }))));
  const out = scratch('alerts.jsonl');
  const args = [list, '--store', scratch('w.db'), '--webhook', receiver.url, '--alerts', '--out', out];

  for (; kills < 20; kills++) {
    const run = watch(...args);
    await new Promise((resolve) => (onRequest = () => resolve(0)));
    await sleep(random() * 1000);
    await run.stop('SIGKILL');
  }
  expect(delivered.size).toBeGreaterThan(0);
  expect(delivered.size).toBeLessThan(200);
  // A run succeeds only when nothing waits.
  while ((await watch(...args, '--once').closed)[0] !== 0);

  expect([...delivered].sort()).toEqual([...ids].sort());
  expect([...sent.values()].map(({ size }) => size)).toEqual(ids.map(() => 1));
  const lines = readFileSync(out, 'utf8').trim().split('\n');
  expect(new Set(lines.map((line) => JSON.parse(line).eventId)).size).toBe(200);
}, 600_000);

describe('the live page', () => {
  const name = '<img src=x onerror=alert(1)> & kettle';

  async function setUp() {
    const state = { offer: { price: '1249.00', availability: 'InStock' } as object | undefined, job: 'Cook' };
    const site = await serve({
      '/kettle': () => (state.offer ? productPage(name, state.offer) : { status: 404 }),
      '/jobs': () => `<title>Jobs</title><h1>Jobs</h1><time>${performance.now()}</time><p>${state.job}`,
      '/hook': { status: 204 },
    });
    const store = scratch('w.db');
    const browser = await launchChromium();
    afterTest(() => browser.close());
    const page = await browser.newPage({ locale: 'en-GB' });
    const errors: string[] = [];
    page.on('pageerror', (error) => errors.push(error.message));
    page.on(
      'request',
      (request) => request.url().startsWith('http://127.0.0.1:') || errors.push(request.url()),
    );

    async function open(...args: string[]) {
      const server = watch('--serve', '--port=0', `--store=${store}`, `--webhook=${site.url}/hook`, ...args);
      await page.goto(await server.said(/http:\S+/));
      return server;
    }
    const sees = (css, hasText) => page.locator(css, { hasText }).first().waitFor();
    const hooks = () =>
      site.requests.filter(({ url }) => url === '/hook').map(({ body }) => JSON.parse(body).summary);
    return { state, site, store, page, errors, open, sees, hooks };
  }

  test('by mouse: a price watch is added, alerts, is edited, survives a restart and is removed', async () => {
    const { state, site, store, page, errors, open, sees, hooks } = await setUp();
    const click = (label) => page.getByRole('button', { name: label }).last().click();
    const server = await open();

    await page.getByLabel('Address').fill(`${site.url}/kettle`);
    await click('Add watch');
    await sees('#preview', `${name}€1,249.00 In stock`);
    await page.getByLabel('Target price').fill('cheap');
    await click('Save');
    await sees('#editor-error', 'must be an amount');
    await page.getByLabel('Target price').fill('1200');
    await click('Save');
    await sees('article figcaption', 'Target €1,200.00');
    expect([await page.textContent('article h2'), await page.locator('img').count()]).toEqual([name, 0]);

    state.offer = { price: '1199.00', availability: 'InStock' };
    await click('Check now');
    await sees('.move', '▼ 4.0% from €1,249.00');
    await sees('#alerts li', `${name} Under your target of €1,200.00, at €1,199.00`);
    state.offer = { availability: 'OutOfStock' };
    await click('Check now');
    await sees('figcaption', 'Sold out');
    state.offer = undefined;
    await click('Edit');
    await page.getByLabel('Target price').fill('1100');
    await page.getByLabel('Name').fill('Birthday');
    await click('Save');
    await sees('.failing .problem', '404');
    await click('Pause');
    await sees('.badge', 'Paused');
    expect(await server.stop()).toBe(130);
    expect(existsSync(`${store}-wal`)).toBe(false);
    await sees('#connection', 'Disconnected');

    state.offer = { price: '1150.00', availability: 'InStock' };
    const again = await open();
    await sees('article.paused', /Birthday.*404.*Target €1,100.00/);
    await sees('#alerts li', 'Under your target');
    await click('Resume');
    await sees('article:not(.failing) .price', '€1,150.00');
    await click('Remove');
    await page.locator('#confirm .danger').click();
    await sees('#empty', 'Nothing is watched');
    await again.stop();
    await open();
    await sees('#empty', 'Nothing is watched');
    expect([hooks(), errors]).toEqual([['Under your target of €1,200.00, at €1,199.00 (was €1,249.00)'], []]);
  }, 180_000);

  test('by keyboard, behind a token, while checks keep coming: a price and a page', async () => {
    const { state, site, page, errors, open, sees, hooks } = await setUp();
    const { keyboard } = page;
    async function tabTo(css: string) {
      for (let presses = 0; (await page.locator(`${css}:focus`).count()) === 0; presses++) {
        expect(presses).toBeLessThan(30);
        await keyboard.press('Tab');
      }
    }
    const enter = async (text = '') => (await keyboard.type(text), keyboard.press('Enter'));
    await open('--every=200ms', '--token=a-long-enough-token');
    for (const [token, shown] of [
      ['wrong', '.problem'],
      ['a-long-enough-token', '#add'],
    ] as const) {
      await page.locator('#token:focus').waitFor();
      await enter(token);
      await sees(shown, '');
    }
    await sees('#connection', 'Live');

    await tabTo('#address');
    await enter(`${site.url}/kettle`);
    await sees('#preview', '€1,249.00');
    await enter('1200');
    await sees('article', 'Target €1,200.00');
    await tabTo('[aria-label^=Edit]');
    state.offer = { price: '1199.00' };
    await sees('#alerts li', 'Under your target');
    await enter();
    await keyboard.press('Control+A');
    await enter('999');
    await sees('article', 'Target €999.00');
    await tabTo('[aria-label^=Remove]');
    await enter();
    await keyboard.press('Shift+Tab');
    await enter();
    await sees('#empty', 'Nothing is watched');

    await enter(`${site.url}/jobs`);
    await sees('#preview', 'No price was found');
    await keyboard.press('Shift+Tab');
    await keyboard.press('ArrowRight');
    await sees('#preview', 'Cook');
    await tabTo('summary');
    await enter();
    await tabTo('[name=ignore]');
    await keyboard.type('time');
    await tabTo('#editor .primary');
    await enter();
    await sees('article', 'No change so far');
    state.job = '&lt;b>Baker';
    await sees('.diff del', '- Cook');
    await sees('.diff ins', '+ <b>Baker');
    while (hooks().length < 2) await sleep(20);
    expect([hooks()[1], errors]).toEqual(['The page has changed', []]);
  }, 180_000);
});

test('npm run price-watch needs nothing but itself to watch the demo shop', async () => {
  const demo = start(
    '--import=tsx',
    'examples/price-watch/main.ts',
    `--store=${scratch('demo.db')}`,
    '--port=0',
    '--shop-port=0',
    '--every-ms=50',
  );
  expect((await fetch(await demo.said(/(?<=Open )\S+/))).status).toBe(200);
  await demo.said(/"id":"teapot","rule":"backInStock"/);
  await demo.said(/"id":"kettle","rule":"below"/);
  expect(await demo.stop()).toBe(0);
}, 120_000);
