import { randomBytes } from 'node:crypto';
import { createServer } from 'node:net';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { hasReliableZstd } from '../../../src/http/network/decompress/zstd.js';
import { networkError } from '../../../src/http/network/network-errors.js';
import { inTurn, listen, serve, serveRaw } from '../../support/server.js';
import { errorLike, open } from '../../support/session.js';

const TEXT = 'It was the best of prices. '.repeat(100);
const encoded = (coding, body) => ({ headers: { 'content-encoding': coding }, body });

describe('decompression', () => {
  test.each([
    ['gzip', gzipSync(TEXT), TEXT],
    ['X-GZIP', gzipSync(TEXT), TEXT],
    ['deflate', deflateSync(TEXT), TEXT],
    ['deflate', deflateRawSync(TEXT), TEXT],
    ['br', brotliCompressSync(TEXT), TEXT],
    ['gzip, br', brotliCompressSync(gzipSync(TEXT)), TEXT],
    ['none', TEXT, TEXT],
    ['gzip', TEXT, TEXT],
    ['gzip', '', ''],
    ['br', Buffer.concat([brotliCompressSync(TEXT), Buffer.from('\n')]), TEXT],
  ])('%s (case %#)', async (coding, body, text) => {
    const site = await serve({ '/': encoded(coding, body) });
    expect((await open().get(site.url)).text()).toBe(text);
  });

  test.each([
    ['a large body', randomBytes(700_000)],
    ['a small body with a large content', Buffer.alloc(5e6, 'ab')],
    ['two members, of which the last is short', Buffer.alloc(100_000, 'ab'), Buffer.from('end')],
  ])('gives all of %s', async (_, ...parts) => {
    const site = await serve({ '/': encoded('gzip', Buffer.concat(parts.map((part) => gzipSync(part)))) });
    expect(Buffer.concat(parts).equals((await open().get(site.url)).body)).toBe(true);
  });

  test.each([
    ['gzip', gzipSync],
    ['br', brotliCompressSync],
  ])('keeps no larger buffer than a body in %s needs', async (coding, compress) => {
    const site = await serve({ '/': encoded(coding, compress(randomBytes(10_000))) });
    expect((await open().get(site.url)).body.buffer.byteLength).toBe(10_000);
  });

  test('offers only what this runtime decodes', async () => {
    const site = await serve({ '/': 'ok' });
    await open().get(site.url);
    expect(site.requests[0]?.headers['accept-encoding']).toBe(
      `gzip, deflate, br${hasReliableZstd ? ', zstd' : ''}`,
    );
  });

  test.each([
    ['gzip', Buffer.from([0x1f, 0x8b, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9])],
    ['br', TEXT],
    ['gzip, gzip, gzip, gzip, gzip, gzip', 'x'],
  ])('fails on corrupt %s', async (coding, body) => {
    const site = await serve({ '/': encoded(coding, body) });
    expect(await open().fail(site.url)).toEqual(errorLike('malformed-response', 'decompressed'));
  });
});

describe('a body cut halfway is a retryable error', () => {
  const half = (bytes) => bytes.subarray(0, bytes.length >> 1);
  test.each([
    ['by length', 'Content-Length: 100\r\n\r\n', 'half'],
    ['by length, closing', 'Connection: close\r\nContent-Length: 100\r\n\r\n', 'half'],
    ['in chunks', 'Transfer-Encoding: chunked\r\n\r\n', '4\r\nhalf\r\n'],
    ['in chunks, closing', 'Connection: close\r\nTransfer-Encoding: chunked\r\n\r\n', '4\r\nhalf\r\n'],
    ['gzip', 'Content-Encoding: gzip\r\n\r\n', half(gzipSync(TEXT))],
    ['br', 'Content-Encoding: br\r\n\r\n', half(brotliCompressSync(TEXT))],
  ])('%s', async (_, head, body) => {
    const site = await serveRaw(
      Buffer.concat([Buffer.from(`HTTP/1.1 200 OK\r\n${head}`), Buffer.from(body)]),
    );
    expect(await open({ robots: 'ignore' }).fail(site.url)).toMatchObject({
      code: 'connection',
      retryable: true,
    });
  });
});

describe('the size cap', () => {
  test.each([
    [
      'inflated',
      (_, response) =>
        response.writeHead(200, { 'content-encoding': 'gzip' }).write(gzipSync(Buffer.alloc(5e6))),
    ],
    ['declared', (_, response) => response.writeHead(200, { 'content-length': 5e6 }).write('a')],
    ['plain', (_, response) => response.write(Buffer.alloc(200_000))],
  ])('ends a body that is too large, %s, before it ends by itself', async (_, route) => {
    const site = await serve({ '/': route });
    expect(await open({ maxBodyBytes: 100_000 }).fail(site.url)).toEqual(
      errorLike('too-large', 'maxBodyBytes'),
    );
    await site.allClosed();
  });

  test.each([
    ['gzip', gzipSync],
    ['br', brotliCompressSync],
  ])('refuses a complete body in %s that is one byte too large', async (coding, compress) => {
    const site = await serve({ '/': encoded(coding, compress(Buffer.alloc(1001))) });
    expect(await open({ maxBodyBytes: 1000 }).fail(site.url)).toEqual(errorLike('too-large', 'maxBodyBytes'));
  });

  test('lets a body of exactly its size through', async () => {
    const site = await serve({ '/': encoded('gzip', gzipSync('a')) });
    expect((await open({ maxBodyBytes: 1 }).get(site.url)).text()).toBe('a');
  });
});

describe('headers', () => {
  test('24 KB of them, and a repeated Content-Type', async () => {
    const headers = {
      'x-big': 'x'.repeat(24_000),
      'content-type': ['text/plain', 'text/html; charset=koi8-r', 'text/html'],
      vary: ['a', 'b'],
    };
    const site = await serve({ '/': { headers, body: Buffer.from([0xc4, 0xc1]) } });
    const page = await open().get(site.url);
    expect([page.text(), page.headers.vary]).toEqual(['да', 'a, b']);
  });

  test('a malformed response fails that URL alone', async () => {
    const site = await serveRaw((request) =>
      request.includes('/bad') ? 'ICY junk\r\n\r\n' : 'HTTP/1.0 200 OK\r\n\r\nfine',
    );
    const { get, fail } = open();
    expect(await fail(`${site.url}/bad`)).toEqual(errorLike('malformed-response'));
    expect((await get(`${site.url}/good`)).text()).toBe('fine');
  });
});

describe('a reset keep-alive socket', () => {
  const reset = (_, response) => response.socket.resetAndDestroy();

  test.each([
    [{}, 2],
    [{ json: 1, idempotent: true }, 2],
    [{ json: 1 }, 1],
  ])('%j is sent %i times', async (given, times) => {
    const site = await serve({ '/': inTurn(reset, 'ok') });
    const outcome = await open({ retry: { baseMs: 0 } })
      .get({ url: site.url, ...given })
      .then(
        (page) => page.text(),
        (error: unknown) => error,
      );
    expect(outcome).toEqual(times === 2 ? 'ok' : errorLike('connection'));
    expect(site.requests).toHaveLength(times);
  });
});

describe('timeouts', () => {
  test('connect: a handshake that never ends', async () => {
    const site = await listen(
      createServer((socket) => socket.resume()),
      'https',
    );
    expect(await open({ timeout: { connectMs: 50 } }).fail(site.url)).toMatchObject({
      code: 'timeout',
      timeout: 'connect',
      retryable: true,
    });
    await site.allClosed();
  });

  test.each([
    ['the headers', () => undefined],
    ['the body', (_, response) => response.write('a')],
  ])('idle: waiting for %s', async (_, route) => {
    const site = await serve({ '/': route });
    expect(await open({ robots: 'ignore', timeout: { idleMs: 50 } }).fail(site.url)).toMatchObject({
      timeout: 'idle',
      message: expect.stringContaining('timeout.idleMs'),
    });
    await site.allClosed();
  });

  test('idle: an answer that came while the process was busy is no silence', async () => {
    const site = await serve({
      '/': (_, response) => {
        response.end('ok', () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600));
      },
    });
    expect((await open({ robots: 'ignore', timeout: { idleMs: 500 } }).get(site.url)).text()).toBe('ok');
  });

  test('total: a body that trickles for ever frees its slot', async () => {
    const trickle = (_, response) => {
      const timer = setInterval(() => response.write('a'), 5);
      response.on('close', () => clearInterval(timer));
    };
    const site = await serve({ '/slow': trickle, '/next': 'ok' });
    const { get, fail } = open({ robots: 'ignore', concurrency: 1, timeout: { totalMs: 700 } });
    const [error, page] = await Promise.all([fail(`${site.url}/slow`), get(`${site.url}/next`)]);
    expect([error.timeout, page.text()]).toEqual(['total', 'ok']);
  });
});

describe('kinds of failure', () => {
  test('a closed port', async () => {
    const site = await serve({});
    await site.stop();
    expect(await open().fail(`${site.url}/a`)).toMatchObject({
      code: 'connection',
      url: `${site.url}/a`,
      message: expect.stringContaining('refused'),
    });
  });

  test('HTTPS to a plain port', async () => {
    const site = await serve({});
    expect(await open().fail(site.url.replace('http', 'https'))).toMatchObject({
      code: 'tls',
      retryable: false,
    });
  });

  test.each([
    ['ENOTFOUND', false],
    ['EAI_AGAIN', true],
  ])('%s from the resolver', (code, retryable) => {
    expect(networkError(Object.assign(new Error(code), { code }), 'https://a.example/')).toMatchObject({
      code: 'dns',
      retryable,
    });
  });
});

test.each([204, 304])('a %i has no body, whatever length it states', async (status) => {
  const site = await serveRaw(`HTTP/1.1 ${status} Nothing\r\nContent-Length: 99999999\r\n\r\n`);
  const page = await open({ robots: 'ignore' }).get(site.url);
  expect([page.status, page.text()]).toEqual([status, '']);
});

test('early hints are passed over', async () => {
  const site = await serveRaw(
    'HTTP/1.1 103 Early Hints\r\nLink: </a.css>\r\n\r\nHTTP/1.1 200 OK\r\n\r\nfine',
  );
  const page = await open({ robots: 'ignore' }).get(site.url);
  expect([page.status, page.headers.link, page.text()]).toEqual([200, undefined, 'fine']);
});

test('CONNECT is refused before it is sent', async () => {
  const site = await serveRaw('HTTP/1.1 200 OK\r\n\r\n');
  const error = await open({ robots: 'ignore' }).fail({ url: site.url, method: 'CONNECT' });
  expect(error).toEqual(errorLike('invalid-option', 'CONNECT'));
});
