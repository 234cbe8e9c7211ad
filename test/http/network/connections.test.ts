import { createServer as createHttpServer } from 'node:http';
import { constants, createSecureServer } from 'node:http2';
import { createServer } from 'node:https';
import { connect, createServer as createTcpServer } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { inspect } from 'node:util';
import { from, mergeMap } from 'rxjs';
import { createSession, fetchPages } from 'rxscrape';
import { certificates } from '../../support/certificates.js';
import { afterTest, listen, serve } from '../../support/server.js';
import { all, errorLike, open } from '../../support/session.js';
import { serveProxy } from './proxy-server.js';

const { ca, server, stranger, client } = await certificates();
const serveTls = (options = {}, handler = (_, response) => response.end('ok')) =>
  listen(createServer({ ...server, ...options }, handler), 'https');
const direct = (options) => open({ robots: 'ignore', ...options });

describe('TLS', () => {
  test('is verified by default, and trusts a given authority', async () => {
    const site = await serveTls();
    expect(await open().fail(site.url)).toEqual(errorLike('tls', 'tls.ca'));
    expect((await direct({ tls: { ca } }).get(site.url)).text()).toBe('ok');
    expect((await direct({ tls: { verify: false } }).get(site.url)).text()).toBe('ok');
  });

  test('refuses a certificate for another name', async () => {
    expect(await direct({ tls: { ca } }).fail((await serveTls(stranger)).url)).toEqual(
      errorLike('tls', 'altnames'),
    );
  });

  test('shows a client certificate to its own origin alone', async () => {
    const whoIsIt = ({ socket }, response) =>
      response.end(socket.getPeerCertificate().subject?.CN ?? 'nobody');
    const asking = { ca, requestCert: true, rejectUnauthorized: false };
    const own = await serveTls(asking, whoIsIt);
    const other = await serveTls(asking, whoIsIt);
    const { get } = direct({
      tls: { ca, clientCertificates: [{ origin: own.url, cert: client.cert, key: client.key }] },
    });
    expect([(await get(own.url)).text(), (await get(other.url)).text()]).toEqual(['ada', 'nobody']);
  });

  test('refuses a client certificate that does not fit its key', () => {
    const clientCertificates = [{ origin: 'https://a.example', cert: client.cert, key: server.key }];
    expect(() => createSession({ tls: { clientCertificates } })).toThrow(
      errorLike('invalid-option', 'clientCertificates[0]'),
    );
  });

  test('checks a pin on every connection, before anything is sent', async () => {
    let served = 0;
    const https = createServer(server, (_, response) =>
      response.writeHead(200, { connection: 'close' }).end(String(++served)),
    );
    const site = await listen(https, 'https');
    const { get, fail } = direct({ tls: { verify: false, pins: { '127.0.0.1': [server.pin] } } });
    await get(site.url);
    await get(site.url);
    // The same ticket keys would let a resumed session skip the new certificate.
    https.setSecureContext({ ...stranger, ticketKeys: https.getTicketKeys() });
    expect([await fail(site.url), await fail(site.url)]).toEqual(
      Array(2).fill(errorLike('tls', stranger.pin)),
    );
    expect(served).toBe(2);
  });
});

describe.each(['http', 'https'])(
  'a kept-alive %s connection that the server drops after one answer',
  (protocol) => {
    /** Leaves two connections idle, each of which answers its next request with `drop`. */
    async function warmUp(drop) {
      const used = new Set();
      const paths: string[] = [];
      function handler({ socket, url }, response) {
        paths.push(url);
        if (used.has(socket) || url === '/fatal') drop(socket);
        else response.end('ok');
        used.add(socket);
      }
      const site = await (protocol === 'https' ? serveTls({}, handler) : listen(createHttpServer(handler)));
      const client = direct({ tls: { ca } });
      await Promise.all([client.get(site.url), client.get(site.url)]);
      return { ...client, url: site.url, sent: () => paths.length - 2 };
    }
    const destroy = (socket) => socket.destroy();

    test('costs no later POST', async () => {
      const { get, url, sent } = await warmUp(destroy);
      await get(url);
      for (const json of [1, 2]) await get({ url, json });
      expect(sent()).toBe(4);
    });

    test('costs a GET no retry', async () => {
      const { get, url, sent } = await warmUp(destroy);
      expect([(await get(url)).text(), sent()]).toEqual(['ok', 2]);
    });

    test.each([
      ['a GET that always fails twice', { path: '/fatal' }, destroy, 2],
      ['a POST once', { method: 'POST' }, destroy, 1],
      ['a GET that is not idempotent once', { idempotent: false }, destroy, 1],
      ['a GET whose answer has begun once', {}, (socket) => socket.end('HTTP/1.1 2'), 1],
    ])('sends %s', async (_, { path = '', ...target }: { path?: string }, drop, times) => {
      const { fail, url, sent } = await warmUp(drop);
      expect(await fail({ url: url + path, ...target })).toMatchObject({
        code: 'connection',
        retryable: true,
      });
      expect(sent()).toBe(times);
    });
  },
);

describe('HTTP/2', () => {
  const serveH2 = (handler) => listen(createSecureServer({ ...server, allowHTTP1: true }, handler), 'https');

  test('shares one connection, and can be turned off', async () => {
    const site = await serveH2((incoming, response) =>
      response
        .writeHead(200, { 'set-cookie': ['a=1', 'b=2'] })
        .end(`${incoming.httpVersion} ${incoming.headers.cookie}`),
    );
    const pages = await all(from(Array(20).fill(site.url)).pipe(fetchPages(open({ tls: { ca } }).session)));
    expect([new Set(pages.map((page) => page.text())), site.connections]).toEqual([
      new Set(['2.0 a=1; b=2']),
      1,
    ]);
    expect((await direct({ tls: { ca }, http2: false }).get(site.url)).text()).toMatch(/^1\.1/);
  });

  test('aborting one stream leaves the others running', async () => {
    const held: (() => void)[] = [];

    const site = await serveH2((incoming, response) => {
      if (incoming.url === '/robots.txt') response.end();
      else if (incoming.url === '/kept') held.push(() => response.end('kept'));
      else {
        response.on('close', () => held[0]?.());
        subscription.unsubscribe();
      }
    });
    const { session, get } = open({ tls: { ca } });
    const kept = get(`${site.url}/kept`);
    const subscription = session.request(`${site.url}/dropped`).subscribe();
    expect([(await kept).text(), site.connections]).toEqual(['kept', 1]);
  });

  test.each([
    ['reset', (response) => response.stream.destroy(new Error('boom'))],
    ['disconnected', (_, site) => [...site.sockets].map((socket) => socket.destroy())],
  ])('a stream that is %s halfway is a retryable error', async (_, cut) => {
    const site = await serveH2((_, response) =>
      response.write('half', () => setImmediate(cut, response, site)),
    );
    expect(await direct({ tls: { ca } }).fail(site.url)).toMatchObject({
      code: 'connection',
      retryable: true,
    });
  });

  test('a stream that is refused after its answer has begun is not sent again', async () => {
    let served = 0;
    const h2 = createSecureServer(server).on('stream', (stream) => {
      served++;
      stream.on('error', () => undefined).respond({ ':status': 200 }, { waitForTrailers: true });
      stream.write('half', () => setImmediate(() => stream.close(constants.NGHTTP2_REFUSED_STREAM)));
    });
    const site = await listen(h2, 'https');
    const error = await direct({ tls: { ca } }).fail({ url: site.url, json: 1 });
    expect([error.code, served]).toEqual(['connection', 1]);
  });

  test('a reader that begins after the server has finished and gone still gets the whole body', async () => {
    const body = Buffer.alloc(700_000, 'abc');
    const site = await serveH2((_, response) => {
      const { session } = response.stream;
      response.end(body, () => session.close());
    });
    const read$ = direct({ tls: { ca } })
      .session.stream(site.url)
      .pipe(mergeMap(({ chunks }) => site.allClosed().then(() => buffer(chunks))));
    expect((await all(read$))[0]?.equals(body)).toBe(true);
  });

  test('a stream that stalls times out', async () => {
    const site = await serveH2((_, response) => response.write('half'));
    expect(await direct({ tls: { ca }, timeout: { idleMs: 200 } }).fail(site.url)).toMatchObject({
      timeout: 'idle',
    });
  });

  test.each([
    ['a stream', 'POST', (stream) => stream.close(constants.NGHTTP2_HTTP_1_1_REQUIRED)],
    ['the connection', 'GET', (stream) => stream.session.goaway(constants.NGHTTP2_HTTP_1_1_REQUIRED)],
  ])('HTTP_1_1_REQUIRED for %s sends a %s by HTTP/1.1 from then on', async (_, method, refuse) => {
    const versions: string[] = [];
    const site = await serveH2((incoming, response) => {
      versions.push(incoming.httpVersion);
      if (incoming.httpVersion === '2.0') refuse(incoming.stream.on('error', () => undefined));
      else response.end('ok');
    });
    const { get } = direct({ tls: { ca } });
    for (const path of 'ab') expect((await get({ url: `${site.url}/${path}`, method })).text()).toBe('ok');
    expect(versions).toEqual(['2.0', '1.1', '1.1']);
  });

  test('with a limit of one stream, no request waits for another', async () => {
    const waiting: (() => void)[] = [];
    const h2 = createSecureServer(
      { ...server, settings: { maxConcurrentStreams: 1 } },
      (incoming, response) => {
        if (incoming.url === '/robots.txt') response.end();
        else if (waiting.push(() => response.end('ok')) === 4) for (const answer of waiting) answer();
      },
    );
    const site = await listen(h2, 'https');
    const { get } = open({ tls: { ca }, timeout: { idleMs: 5000 } });
    expect(await Promise.all([1, 2, 3, 4].map(() => get(site.url)))).toHaveLength(4);
  });

  test('a connection that goes silent is replaced, and the circuit stays closed', async () => {
    const site = await serveH2((_, response) => response.end('ok'));
    const relay = await listen(
      createTcpServer((socket) =>
        socket
          .pipe(connect(site.port, '127.0.0.1'))
          .on('error', () => undefined)
          .pipe(socket),
      ),
      'https',
    );
    const { get, events } = direct({
      tls: { ca },
      timeout: { idleMs: 500 },
      retry: { baseMs: 0 },
      breaker: { failures: 2 },
    });
    await get(relay.url);
    for (const socket of relay.sockets) socket.unpipe();
    await Promise.all([1, 2, 3, 4, 5, 6].map(() => get(relay.url)));
    expect(events.filter(({ type }) => type === 'retry' || type === 'circuit')).toMatchObject(
      Array(4).fill({ code: 'timeout', attempt: 1 }),
    );
  });

  test('a server that goes away gracefully costs no request, and repeats no POST', async () => {
    let served = 0;
    const site = await serveH2((incoming, response) => {
      if (++served % 10 === 0) incoming.stream.session?.close();
      incoming.pipe(response);
    });
    const posts = Array.from({ length: 60 }, (_, json) => ({ url: site.url, json }));
    const pages = await all(from(posts).pipe(fetchPages(direct({ tls: { ca } }).session, { ordered: true })));
    expect([pages.map((page) => Number(page.text())), served]).toEqual([posts.map(({ json }) => json), 60]);
  });
});

describe('proxies', () => {
  test.each([false, true])('forwards HTTP and tunnels HTTPS, with a login (over TLS: %s)', async (secure) => {
    const proxy = await serveProxy({ guarded: true, tls: secure ? server : undefined });
    const plain = await serve({ '/': 'plain' });
    const site = await serveTls();
    const { get } = direct({ proxy: proxy.url.replace('//', '//ada:hunter2@'), tls: { ca } });
    expect([(await get(plain.url)).text(), (await get(site.url)).text()]).toEqual(['plain', 'ok']);
    expect(proxy.seen).toEqual([`GET ${plain.url}/`, `CONNECT 127.0.0.1:${site.port}`]);
  });

  test('pins hold through a tunnel', async () => {
    const proxy = await serveProxy();
    const site = await serveTls();
    expect(
      await direct({
        proxy: proxy.url,
        tls: { ca, pins: { [`127.0.0.1:${site.port}`]: [stranger.pin] } },
      }).fail(site.url),
    ).toEqual(errorLike('tls', 'pins'));
  });

  test('a refused login is the proxy’s failure, and does not show the password', async () => {
    const proxy = await serveProxy({ guarded: true });
    const plain = await serve({});
    const site = await serveTls();
    const { fail } = direct({ proxy: proxy.url.replace('//', '//ada:hunter3@') });
    const errors = [await fail(plain.url), await fail(site.url)];
    expect(errors).toMatchObject(Array(2).fill({ code: 'proxy', retryable: false }));
    expect(inspect(errors)).not.toContain('hunter3');
  });

  test('rotates through a list, and a retry takes the next', async () => {
    const one = await serveProxy();
    const dead = await serveProxy();
    const two = await serveProxy();
    const site = await serve({ '*': 'ok' });
    await dead.stop();
    const { get } = direct({ proxy: [one.url, dead.url, two.url], retry: { baseMs: 0 } });
    for (const path of 'abc') await get(`${site.url}/${path}`);
    expect([one.seen, two.seen].map((seen) => seen.map((line) => line.at(-1)))).toEqual([['a', 'c'], ['b']]);
  });

  test('takes HTTPS_PROXY without a scheme for plain HTTP', async () => {
    const proxy = await serveProxy();
    const site = await serveTls();
    const before = process.env;
    afterTest(() => (process.env = before));
    process.env = { HTTPS_PROXY: `127.0.0.1:${proxy.port}` };
    expect((await direct({ proxy: 'env', tls: { ca } }).get(site.url)).text()).toBe('ok');
    expect(proxy.seen).toHaveLength(1);
  });

  test('reads the environment only when asked', async () => {
    const proxy = await serveProxy();
    const site = await serve({ '/': 'ok' });
    const exempt = await serve({ '/': 'ok' });
    const before = process.env;
    afterTest(() => (process.env = before));
    process.env = { HTTP_PROXY: proxy.url, NO_PROXY: `127.0.0.1:${exempt.port}` };
    await direct({}).get(site.url);
    await direct({ proxy: 'env' }).get(exempt.url);
    expect(proxy.seen).toEqual([]);
    await direct({ proxy: 'env' }).get(site.url);
    expect(proxy.seen).toHaveLength(1);
  });
});
