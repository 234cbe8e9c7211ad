import { createServer as createHttpsServer } from 'node:https';
import { createServer } from 'node:net';
import { inspect } from 'node:util';
import { asyncScheduler } from 'rxjs';
import { certificates } from '../../support/certificates.js';
import { listen, serve, serveRaw } from '../../support/server.js';
import { errorLike, open } from '../../support/session.js';
import { serveProxy } from './proxy-server.js';

const { ca, server } = await certificates();
const serveTls = () =>
  listen(
    createHttpsServer(server, (_, response) => response.writeHead(200, { connection: 'close' }).end('ok')),
    'https',
  );

/** A session whose circuit opens at the first failure that counts, with a clock that can be put forward. */
function through(proxies: { url: string }[], options = {}) {
  const clock = { aheadMs: 0 };
  const scheduler = {
    now: () => Date.now() + clock.aheadMs,
    schedule: asyncScheduler.schedule.bind(asyncScheduler),
  };
  const proxy = proxies.map(({ url }) => url);
  const opened = open({
    proxy,
    robots: 'ignore',
    tls: { ca },
    breaker: { failures: 1 },
    scheduler,
    ...options,
  });
  const changes = () => opened.events.filter(({ type }) => type === 'proxy' || type === 'circuit');
  return { ...opened, clock, changes };
}

test('a proxy that is down is set aside, tried again later, and costs no request', async () => {
  const flaky = await serveProxy();
  const good = await serveProxy();
  const site = await serve({ '/': 'ok' });
  await flaky.stop();
  const { get, clock, changes } = through([{ url: flaky.url.replace('//', '//ada:hunter2@') }, good]);
  await get({ url: site.url, json: 1 });
  const revived = await serveProxy({ port: flaky.port });
  for (let count = 0; count < 3; count++) await get(site.url);
  expect([revived.seen.length, good.seen.length]).toEqual([0, 4]);

  clock.aheadMs = 30_000;
  for (let count = 0; count < 4; count++) await get(site.url);
  expect([revived.seen.length, good.seen.length]).toEqual([2, 6]);
  expect(changes()).toMatchObject([
    { type: 'proxy', proxy: flaky.url, state: 'set-aside', delayMs: 30_000, code: 'proxy' },
    { type: 'proxy', proxy: flaky.url, state: 'restored' },
  ]);
  expect(inspect(changes())).not.toContain('hunter2');
});

const silent = () => listen(createServer((socket) => socket.resume()));
const BROKEN = [
  ['hangs up', () => serveRaw('')],
  ['answers 407', () => serveRaw('HTTP/1.1 407 No\r\n\r\n')],
  ['is silent', silent],
] as const;

describe.each([
  ['forwarding', () => serve({ '/': 'ok' }), BROKEN],
  ['tunnelling', serveTls, [...BROKEN, ['answers 502', () => serveRaw('HTTP/1.1 502 No\r\n\r\n')] as const]],
])('%s', (_, serveSite, kinds) => {
  test.each(kinds)('a proxy that %s is tried once, and opens no circuit', async (kind, serveBroken) => {
    const broken = await serveBroken();
    const good = await serveProxy();
    const site = await serveSite();
    const timeout = kind === 'is silent' ? { connectMs: 1500, idleMs: 1500 } : {};
    const { get, changes } = through([broken, good], { timeout, retry: { baseMs: 0 } });
    for (let count = 0; count < 4; count++) await get(site.url);
    expect(broken.connections).toBe(1);
    expect(changes()).toMatchObject([{ state: 'set-aside' }]);
  });
});

test('a POST that a proxy may have passed on is not sent again', async () => {
  const broken = await serveRaw('');
  const good = await serveProxy();
  const site = await serve({ '/': 'ok' });
  expect(await through([broken, good]).fail({ url: site.url, json: 1 })).toEqual(errorLike('proxy'));
  expect(good.seen).toEqual([]);
});

test('when every proxy is down, requests fail as proxy, and none goes out directly', async () => {
  const one = await serveProxy();
  const two = await serveProxy();
  const site = await serve({ '/': 'ok' });
  await Promise.all([one.stop(), two.stop()]);
  const { get, fail, changes } = through([one, two]);
  for (let count = 0; count < 4; count++)
    expect(await fail(site.url)).toMatchObject({ code: 'proxy', retryable: true });
  expect([site.connections, changes().length]).toEqual([0, 2]);
  await Promise.all([one, two].map(({ port }) => serveProxy({ port })));
  expect((await get(site.url)).text()).toBe('ok');
});

test('a host that no working proxy can reach opens its own circuit, and costs other hosts no proxy', async () => {
  const one = await serveProxy();
  const two = await serveProxy();
  const site = await serveTls();
  const dead = await serveTls();
  await dead.stop();
  const { get, fail, changes } = through([one, two]);
  for (let count = 0; count < 2; count++) await get(site.url);
  await fail(dead.url);
  for (let count = 0; count < 2; count++) await get(site.url);
  const host = new URL(dead.url).host;
  expect(changes()).toMatchObject([
    { host, state: 'set-aside' },
    { host, state: 'set-aside' },
    { host, state: 'open' },
  ]);
  expect([one.seen.length, two.seen.length]).toEqual([3, 3]);
});
