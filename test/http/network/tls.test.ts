import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { promisify } from 'node:util';
import { builtPackage } from '../../support/built.js';
import { scratch } from '../../support/folder.js';
import { listen, redirect, serve } from '../../support/server.js';
import { errorLike, open } from '../../support/session.js';
import { issue } from './issue-certificate.js';
import { legacyTlsServer } from './legacy-tls-server.js';
import { serveProxy } from './proxy-server.js';

const root = await issue('Root', { isAuthority: true });
const middle = await issue('Middle', { isAuthority: true, issuer: root });
const leaf = await issue('Shop', { issuer: root });
const direct = (options = {}) => open({ robots: 'ignore', tls: { ca: root.cert }, ...options });

async function serveTls({ key, cert }, options = {}, handler?) {
  const methods: unknown[] = [];
  const answer = ({ method }, response) => methods.push(method) && response.end('ok');
  return Object.assign(await listen(createServer({ key, cert, ...options }, handler ?? answer), 'https'), {
    methods,
  });
}

describe('a missing intermediate certificate', () => {
  /** A site that sends only its own certificate, and the server to which that points. */
  async function incomplete(download, issuer = middle, more = {}) {
    const authority = await serve({ '/issuer': download, '/moved': { body: middle.der } });
    const site = await serveTls(
      await issue('Leaf', { issuer, issuerUrl: `${authority.url}/issuer`, ...more }),
    );
    return { site, authority };
  }

  test.each([
    ['DER', { body: middle.der }],
    ['PEM', middle.cert],
    ['PKCS #7', { body: middle.pkcs7 }],
    ['a redirect', redirect('/moved')],
  ])('is downloaded once, from %s, with nothing of the request', async (_, download) => {
    const { site, authority } = await incomplete(download);
    const { get } = direct({ headers: { 'x-key': 'secret' } });
    await Promise.all([1, 2, 3].map((json) => get({ url: site.url, json })));
    expect(site.methods).toEqual(['POST', 'POST', 'POST']);
    const downloads = authority.requests.filter(({ url }) => url === '/issuer');
    expect(downloads.map(({ method, headers }) => [method, headers['x-key']])).toEqual([['GET', undefined]]);
  });

  test('may itself lack its issuer', async () => {
    const upper = await serve({ '/': { body: middle.der } });
    const lower = await issue('Lower', { isAuthority: true, issuer: middle, issuerUrl: upper.url });
    const { site } = await incomplete({ body: lower.der }, lower);
    expect((await direct().get(site.url)).text()).toBe('ok');
  });

  test('must lead to a trusted root, through authorities', async () => {
    const ownRoot = await issue('Own', { isAuthority: true });
    const rootServer = await serve({ '/': { body: ownRoot.der } });
    const underOwnRoot = await issue('Under', {
      isAuthority: true,
      issuer: ownRoot,
      issuerUrl: rootServer.url,
    });
    const sameName = await issue('OWN', { isAuthority: true, issuer: ownRoot });
    const impostor = await issue('Middle', { isAuthority: true, issuer: ownRoot });
    for (const [issuer, download, words] of [
      [ownRoot, ownRoot, 'a root that is not trusted'],
      [underOwnRoot, underOwnRoot, 'a root that is not trusted'],
      [sameName, sameName, 'a root that is not trusted'],
      [impostor, impostor, 'issuer of its certificate is unknown'],
      [impostor, middle, "not the issuer's certificate"],
      [leaf, leaf, 'INVALID_'],
    ] as const) {
      const { site } = await incomplete({ body: download.der }, issuer);
      expect(await direct().fail(site.url)).toEqual(errorLike('tls', words));
      expect(site.methods).toEqual([]);
    }
  });

  test('does not excuse a wrong pin', async () => {
    const { site } = await incomplete({ body: middle.der });
    const pins = { '127.0.0.1': [`sha256/${'A'.repeat(43)}=`] };
    expect(await direct({ tls: { ca: root.cert, pins } }).fail(site.url)).toEqual(
      errorLike('tls', 'tls.pins'),
    );
  });

  test.each([
    [{ status: 404 }, 'it answered 404', false],
    [{ status: 503 }, 'it answered 503', true],
    [{ body: Buffer.alloc(100_000) }, 'larger than 65536', false],
    [redirect('/issuer'), 'it answered 302', false],
    [redirect('file:///issuer'), 'not an http: URL', false],
    [() => undefined, 'sent nothing', true],
  ])('that cannot be had is named as the cause (case %#)', async (download, words, retryable) => {
    const { site, authority } = await incomplete(download);
    const error = await direct({ timeout: { idleMs: words === 'sent nothing' ? 100 : 5000 } }).fail(site.url);
    expect(error).toEqual(errorLike('tls', words));
    expect([error.message, error.retryable]).toEqual([expect.stringContaining(authority.url), retryable]);
  });

  test('comes through the proxy, and not from a private address for a public site', async () => {
    const { site, authority } = await incomplete({ body: middle.der });
    const proxy = await serveProxy();
    const asPublic = site.url.replace('127.0.0.1', 'shop.example');
    expect(await direct({ proxy: proxy.url }).fail(asPublic)).toEqual(errorLike('tls', 'private address'));
    expect(authority.requests).toEqual([]);
    await direct({ proxy: proxy.url, privateAddresses: 'allow' }).get(asPublic);
    expect(proxy.seen).toContain(`GET ${authority.url}/issuer`);
  });
});

describe('renegotiation', () => {
  test.each([
    [false, []],
    [true, ['refused']],
  ])(
    'is refused to a server that cannot do it securely, whose page still opens (asks: %s)',
    async (asks, expected) => {
      const { server, replies } = legacyTlsServer(await issue('Old', { issuer: root, rsa: true }), asks);
      const site = await listen(server, 'https');
      expect((await direct().get(site.url)).text()).toBe('old');
      expect(replies).toEqual(expected);
      expect(await direct({ tls: {} }).fail(site.url)).toEqual(errorLike('tls', 'issuer'));
    },
  );

  test('is allowed where it is secure, as servers ask for client certificates that way', async () => {
    const site = await serveTls(leaf, { maxVersion: 'TLSv1.2' }, ({ socket }, response) =>
      socket.renegotiate({ requestCert: true, rejectUnauthorized: false }, () => response.end('ok')),
    );
    expect((await direct().get(site.url)).text()).toBe('ok');
  });
});

test('tls.ca adds to NODE_EXTRA_CA_CERTS', async () => {
  const other = await issue('Other', { isAuthority: true });
  const sites = [await serveTls(leaf), await serveTls(await issue('Leaf', { issuer: other }))];
  const path = scratch('extra.pem');
  writeFileSync(path, other.cert);
  // Node reads the variable as it starts.
  const script = `import { createSession } from 'rxscrape';
    const session = createSession({ robots: 'ignore', tls: { ca: process.env.CA } });
    for (const url of process.argv.slice(1)) session.request(url).subscribe((page) => console.log(page.text()));`;
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--input-type=module', '-e', script, ...sites.map(({ url }) => url)],
    { cwd: builtPackage(), env: { ...process.env, NODE_EXTRA_CA_CERTS: path, CA: root.cert } },
  );
  expect(stdout).toBe('ok\nok\n');
});

test.each([
  ['has expired', () => issue('Leaf', { issuer: root, startsInDays: -9 }), {}],
  ['not valid yet', () => issue('Leaf', { issuer: root, startsInDays: 9 }), {}],
  ['self-signed', () => issue('Leaf'), {}],
  ['leaves out an intermediate', () => issue('Leaf', { issuer: middle }), {}],
  ['wants a client certificate', () => leaf, { requestCert: true }],
  ['shares no version of TLS', () => leaf, { minVersion: 'TLSv1', maxVersion: 'TLSv1.1' }],
  ['shares no cipher', () => leaf, { maxVersion: 'TLSv1.2', ciphers: 'ECDHE-ECDSA-CAMELLIA128-SHA256' }],
])('a failure says: %s', async (words, certificate, options) => {
  const site = await serveTls(await certificate(), options);
  expect(await direct().fail(site.url)).toEqual(errorLike('tls', words));
  expect(site.methods).toEqual([]);
});
