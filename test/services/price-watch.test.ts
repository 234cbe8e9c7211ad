import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { scratch } from '../support/folder.js';
import { afterTest, serve } from '../support/server.js';
import { launchChromium } from '../support/chromium.js';

async function start(...given: string[]) {
  const child = spawn(process.execPath, [
    '--import',
    'tsx',
    'examples/price-watch/main.ts',
    '--port=0',
    ...given,
  ]);
  afterTest(() => child.kill('SIGKILL'));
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
  const interrupt = async () => (child.kill('SIGINT'), [(await closed)[0], output.trim().split('\n').at(-1)]);
  return { url: await said(/http:[\w/.:]+/), said, interrupt };
}

async function browse(url) {
  const browser = await launchChromium();
  afterTest(() => browser.close());
  const page = await browser.newPage({ locale: 'en-GB' });
  const errors: string[] = [];
  page.on('pageerror', (error) => errors.push(error.message));
  await page.goto(url);
  return { page, errors, sees: (css, hasText) => page.locator(css, { hasText }).first().waitFor() };
}

test('shows a shop live and as text, retries its webhook, stops cleanly, and repeats nothing on a restart', async () => {
  const name = '<img src=x onerror=alert(1)> & kettle';
  let offer: object | undefined = { price: '40.00', availability: 'InStock' };
  let calls = 0;
  let isDown = false;
  const data = () => JSON.stringify({ '@type': 'Product', name, offers: { priceCurrency: 'EUR', ...offer } });
  const site = await serve({
    '/kettle': () => (offer ? `<script type="application/ld+json">${data()}</script>` : { status: 404 }),
    '/hook': () => ({ status: isDown ? 403 : ++calls === 1 ? 503 : 204 }),
  });
  const hooks = () => site.requests.filter(({ url }) => url === '/hook');
  const watches = scratch('watches.json');
  const store = scratch('prices.db');
  writeFileSync(watches, JSON.stringify([{ id: 'kettle', url: `${site.url}/kettle`, below: '30' }]));
  const given = [`--watches=${watches}`, `--store=${store}`, `--webhook=${site.url}/hook`, '--every-ms=100'];

  const service = await start(...given);
  const { page, errors, sees } = await browse(service.url);
  await sees('.price', '€40.00');
  expect([await page.textContent('article h2'), await page.locator('img').count()]).toEqual([name, 0]);

  offer = { price: '25.00', availability: 'InStock' };
  await sees('.move', '▼ 37.5% from €40.00');
  await sees('#alerts li', `${name} Under your target`);
  expect(await page.getAttribute('svg', 'aria-label')).toBe('From €25.00 to €40.00');
  await service.said(/Delivered the below alert/);
  expect(hooks().map(({ body }) => JSON.parse(body).price.amount)).toEqual(['25.00', '25.00']);
  expect(hooks()[1]?.headers['idempotency-key']).toBe(hooks()[0]?.headers['idempotency-key']);

  offer = { availability: 'OutOfStock' };
  await sees('.stock', 'Sold out');
  offer = undefined;
  await sees('#failures li', '404');
  expect(await service.interrupt()).toEqual([0, 'Stopped.']);
  expect(existsSync(`${store}-wal`)).toBe(false);
  await sees('#link', 'Disconnected');

  offer = { price: '20.00', availability: 'InStock' };
  const again = await start(...given);
  await page.goto(again.url);
  await sees('.move', '▼ 20.0% from €25.00');
  await sees('#failures li', '404');
  expect(await again.interrupt()).toEqual([0, 'Stopped.']);
  expect([hooks().length, errors]).toEqual([2, []]);

  // An alert that cannot be delivered waits in the store.
  writeFileSync(watches, JSON.stringify([{ id: 'kettle', url: `${site.url}/kettle`, below: '21' }]));
  for (const words of [/kept for the next start/, /Delivered the below alert/]) {
    isDown = !isDown;
    const run = await start(...given);
    await run.said(words);
    await run.interrupt();
  }
  expect(
    hooks()
      .map(({ body }) => JSON.parse(body).price.amount)
      .slice(2),
  ).toEqual(['20.00', '20.00']);
}, 120_000);

test('needs nothing but itself to watch the demo shop', async () => {
  const service = await start(`--store=${scratch('demo.db')}`, '--shop-port=0', '--every-ms=50');
  await service.said(/Delivered the backInStock alert for teapot/);
  await service.said(/Delivered the below alert for kettle/);
  expect(await service.interrupt()).toEqual([0, 'Stopped.']);
}, 120_000);
